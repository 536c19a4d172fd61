"""What a planner reads first: the planning grid, bottlenecks, and what needs attention."""
