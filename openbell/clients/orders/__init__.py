"""Orders and replies in no protocol's words, for `openbell order` and `openbell check --wire`."""
