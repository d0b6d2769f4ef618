"""Work on the workers of an executor."""
