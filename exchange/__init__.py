"""Commands in, events out. No sockets, wire formats, wall clock or unseeded randomness."""
