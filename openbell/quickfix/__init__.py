"""The initiator config that `openbell quickfix` writes beside its data dictionaries."""
