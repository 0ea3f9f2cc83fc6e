"""Order flow that the server makes by itself, entirely from control commands."""
