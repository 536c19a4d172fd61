"""What a table does as Excel does it: typing, pasting, filling and adding up."""
