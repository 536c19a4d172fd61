"""Small widgets that every page shares, and the theme that colours them."""
