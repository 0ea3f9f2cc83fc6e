"""Each binary message's layout, written once in construct fields."""
