"""Robust lot sizing."""
