"""NYSE MKT in 2015: Rule 13, with the parity of Rule 72 and the opening and closing auctions."""
