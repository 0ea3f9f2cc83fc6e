"""FIX order entry, FLITE and drop copy."""
