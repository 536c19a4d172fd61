"""The import assistant, for files in another layout than Lotwise's."""
