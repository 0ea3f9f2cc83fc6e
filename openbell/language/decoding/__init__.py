"""Wire messages as text for people, and the files that hold them."""
