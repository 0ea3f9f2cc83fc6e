"""The scenario language: what a venue must do, in a trader's words. See docs/scenarios.md."""
