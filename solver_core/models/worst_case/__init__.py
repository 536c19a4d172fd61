"""Worst cases that are not simply all-low or all-high demand: budgets, backlog, lost sales."""
