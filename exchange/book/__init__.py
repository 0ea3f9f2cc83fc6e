"""The state of one symbol: orders, price levels, away quotes and alarms."""
