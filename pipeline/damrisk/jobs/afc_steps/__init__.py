"""The steps of `damrisk afc`."""
