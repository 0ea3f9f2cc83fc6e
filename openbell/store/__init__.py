"""The data directory: a journal of inputs, snapshots, and the history of what was sent."""
