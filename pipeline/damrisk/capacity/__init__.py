"""Acceptable flood capacity (Queensland, 2007). Pure functions on arrays."""
