"""The kinds of problem, and what simulating and decoding them gives."""
