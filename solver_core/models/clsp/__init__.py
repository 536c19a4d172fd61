"""The CLSP on two trajectories, and the rows that tighten its LP."""
