"""Fields, tables, the plant, the plan and its audit."""
