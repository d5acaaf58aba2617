"""Rasters: their headers, their cells, and their faults."""
