"""The planning grid, the main view of the Plan page."""
