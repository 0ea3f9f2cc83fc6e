"""The HTTP API. Only `port` is imported before the first request comes."""
