"""Helpers for every layer: number formats, folders, escaping and unexpected errors."""
