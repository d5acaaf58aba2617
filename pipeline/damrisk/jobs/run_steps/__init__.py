"""The steps of `damrisk run`, on which check, ead and afc draw too."""
