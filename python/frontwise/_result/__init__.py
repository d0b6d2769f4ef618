"""What a run returns, and how a point is chosen from it."""

from frontwise._result.result import ROW_FIELDS, Point, Result, sensed_name

__all__ = ["ROW_FIELDS", "Point", "Result", "sensed_name"]
