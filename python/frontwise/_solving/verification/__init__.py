"""Checks a front by an independent, finer evaluation, and mends a search that has been misled.

An optimiser finds every error of its simulator. Start at `verifier.py`; docs/verification.md has
the rules.
"""
