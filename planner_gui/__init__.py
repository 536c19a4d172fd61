"""The Lotwise window. It holds no mathematics and has no public API."""
