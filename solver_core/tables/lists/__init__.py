"""Reads and checks the sheets that are long lists: Components, Changeovers and History."""
