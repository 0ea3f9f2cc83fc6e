"""Order entry: logins, wire messages to commands, events to replies."""
