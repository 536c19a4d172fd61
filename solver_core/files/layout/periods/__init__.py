"""Finds the periods on a sheet: in its headings, in a column, or nowhere."""
