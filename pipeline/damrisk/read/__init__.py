"""Users' files in; checked arrays in SI units out."""
