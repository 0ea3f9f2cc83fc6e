"""The OUCH 5.0 gateway."""
