"""The running exchange: wiring, sockets and the clock."""
