"""The search for plants whose products are tied: by components, or by the order of lots."""
