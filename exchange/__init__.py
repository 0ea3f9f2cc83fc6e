"""Commands in, events out. No sockets, wire formats, wall clock or unseeded randomness.

A comment that begins "Speed only" marks code that changes no result, and says what it saves.
"""
