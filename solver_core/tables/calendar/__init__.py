"""What period labels mean: the time that each spans, their order, and which ones follow."""
