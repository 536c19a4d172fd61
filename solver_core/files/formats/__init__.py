"""Cells out of bytes: one module per file format."""
