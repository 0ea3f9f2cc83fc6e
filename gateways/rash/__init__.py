"""The RASH gateway."""
