"""Turns a Python function into a tape of arithmetic, by calling it with symbols for numbers."""
