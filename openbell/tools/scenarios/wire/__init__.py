"""Scenarios through real sockets: `openbell check --wire`."""
