"""Putting the exchange into a situation: commands, the HTTP API, and its client."""
