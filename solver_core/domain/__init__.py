"""The plant, its uncertainty set and setup rule, the plan and its audit. NumPy only."""
