"""The DLSP, where a machine runs one product for a whole period."""
