"""The work list and the plan report as PDF."""
