"""Raster cells into parcels and zones."""
