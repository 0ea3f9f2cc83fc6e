"""`openbell load`: a load generator for order-entry ports."""
