"""Runs an exchange for each test that uses the `openbell` pytest fixture."""
