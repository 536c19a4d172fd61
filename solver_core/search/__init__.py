"""The strategies behind `solve`."""
