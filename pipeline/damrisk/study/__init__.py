"""What a study file may say, and loading it."""
