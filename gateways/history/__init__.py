"""Each order's recent history, for the control API and the console."""
