"""Faults on demand. Those that change sequenced output are commands, and not here."""
