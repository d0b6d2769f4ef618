"""Sixteen optimal-control problems, their best known fronts, and what it means to reach one.

The tests and `bench/` both use them.
"""
