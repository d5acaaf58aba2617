"""Putting a whole result in the output folder, or none of it."""
