"""Finds the tables among a sheet's cells, and reads them."""
