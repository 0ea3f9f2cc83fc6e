"""Readers and writers for the busiest messages, made by `scripts/generate_codecs.py`.

They exist only for speed. The `struct` codecs in `schemas/codec.py` do the same work, but box every
integer and make an object for each message. In the profile of the compiled build, that was a fifth
of the standard flow.
"""
