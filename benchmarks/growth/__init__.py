"""Whether a request costs time for orders that it does not touch."""
