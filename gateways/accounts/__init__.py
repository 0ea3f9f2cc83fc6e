"""Accounts, their settings, and the registry of who may log in."""
