"""The plant's past, and the bands that can be learnt from it."""
