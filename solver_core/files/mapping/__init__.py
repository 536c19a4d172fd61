"""The import assistant: sheets that are not in the Lotwise layout."""
