"""Deaths and damage from depths and velocities. Pure functions on arrays."""
