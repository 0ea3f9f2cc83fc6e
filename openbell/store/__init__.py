"""The data directory: a journal of inputs, snapshots, and the messages that were sent."""
