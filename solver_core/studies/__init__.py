"""Simulation, hindsight, the uncertainty sweep and competitive analysis."""
