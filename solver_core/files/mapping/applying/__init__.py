"""Reads mapped sheets, and updates the tables with them."""
