"""The OUCH 4.2 gateway."""
