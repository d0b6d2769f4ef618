"""Sees a run through: `solve`, `refine` and `Optimizer`."""
