"""The steps of `damrisk check`."""
