"""Async clients for order entry and market data. Import them from `openbell`."""
