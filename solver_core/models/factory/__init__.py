"""The rows that components, lot multiples and the order of lots add to a model."""
