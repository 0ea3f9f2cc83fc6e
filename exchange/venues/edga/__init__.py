"""EDGA as amended in January 2015 (SR-EDGA-2015-03): Rules 11.1 and 11.6 to 11.11."""
