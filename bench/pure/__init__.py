"""The papers' algorithms and their parts in plain NumPy: to time frontwise against, and to read.

Whatever can work on a whole population does so. Python loops remain only where each step depends on
the last. Nothing here uses frontwise, and every objective is minimised.
"""
