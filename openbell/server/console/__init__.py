"""The console: a page on the control port, and the private routes that keep it live."""
