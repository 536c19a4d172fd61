"""Charts that follow the palette."""
