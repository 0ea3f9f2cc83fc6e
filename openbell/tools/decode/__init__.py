"""Reads day files, FIX logs and packet captures, for `openbell decode`."""
