"""The last steps on a plan: they change no cost for the worse, but make it easier to run."""
