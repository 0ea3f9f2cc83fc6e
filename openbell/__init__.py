"""A US stock exchange on your own machine."""
