"""Reads the columns and sheets that a simple plant does without.

Earlier releases ignored them, so a workbook may use their names for something else. What cannot be
read for sure is therefore left out with a warning, unless it was plainly written for Lotwise.
"""
