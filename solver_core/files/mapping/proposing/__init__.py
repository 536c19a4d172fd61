"""Proposes what each sheet holds, and which names are the same, for the planner to confirm."""
