"""Nasdaq BX: Rules 4701 to 4703, 4756 and 4757, with and without the 2016 amendment."""
