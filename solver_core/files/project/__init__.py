"""The `.lotwise` project file."""
