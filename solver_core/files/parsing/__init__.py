"""Numbers, periods, units and headings as people write them."""
