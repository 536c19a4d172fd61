"""Models of the whole problem, which give both plans and bounds on small plants."""
