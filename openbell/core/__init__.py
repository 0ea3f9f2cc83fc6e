"""The deterministic wiring of exchange, gateways and feeds, and the control commands."""
