"""The state of one symbol: orders, price levels, away quotes and who is watching them."""
