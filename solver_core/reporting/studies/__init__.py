"""Studies and the replay, as tables and verdicts."""
