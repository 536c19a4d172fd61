"""The editable tables: their fields, checks and edits, and building a plant from them."""
