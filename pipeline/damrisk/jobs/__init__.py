"""The public functions. Each wires the stages together for one command."""
