"""Ways to find and improve plans. They prove nothing."""
