"""Closing a period, replanning, and bands from history."""
