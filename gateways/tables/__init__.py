"""Data structures that exist only for speed or size. Each says what it gains."""
