"""What the menu items and buttons do: open and save, edit, plan, replan, export."""
