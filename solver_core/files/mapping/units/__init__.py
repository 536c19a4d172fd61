"""Converts a sheet's figures to the units that Lotwise counts in, once the planner confirms."""
