"""The steps of `damrisk ead`."""
