"""Order flow that the server makes by itself, entirely from control commands."""

# The house accounts that own it.
DEMO = "DEMO"
REPLAY = "REPLAY"
