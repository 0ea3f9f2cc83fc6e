"""What the tags of an order mean on each venue."""
