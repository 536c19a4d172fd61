"""The thesis's competitive analysis of one product."""
