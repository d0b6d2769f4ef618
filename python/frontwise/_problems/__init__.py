"""The kinds of problem, and the registry of named ones."""
