"""`serve --demo`: a seeded, made-up market."""
