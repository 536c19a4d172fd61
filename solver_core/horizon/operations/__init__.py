"""What a planner does to a project besides closing a period and replanning."""
