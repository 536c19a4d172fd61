"""The open project, its undo stack, background work, and the workspace that holds them."""
