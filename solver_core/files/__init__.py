"""Workbooks, CSV and the project file."""
