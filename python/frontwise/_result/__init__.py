"""What a run returns, and how a point is chosen from it."""

from frontwise._result.result import Point, Result

__all__ = ["Point", "Result"]  # Users' pickles look for them here.
