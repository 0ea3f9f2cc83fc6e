"""What stands behind the `openbell` fixture."""
