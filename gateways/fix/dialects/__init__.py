"""Code for the dialects that need more than their tables in `protocols/fix/dialects/`.

A module's `DIALECTS` maps the names of venues to dialects, and is found without being listed here.
"""
