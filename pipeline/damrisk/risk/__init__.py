"""Annual risk from scenarios and their probabilities. Pure functions on arrays."""
