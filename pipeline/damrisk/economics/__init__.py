"""Expected annual damage and plan performance (EM 1110-2-1619). Pure functions on arrays."""
