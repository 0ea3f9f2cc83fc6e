"""FIX 4.2 and 4.4: framing, the dictionary, and the acceptor's side of a session."""
