"""One interface to order entry over any protocol, for `openbell order` and `check --wire`."""
