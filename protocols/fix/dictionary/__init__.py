"""Which tags exist, what they hold, and which messages they belong to."""
