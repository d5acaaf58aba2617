"""The steps of `damrisk batch`."""
