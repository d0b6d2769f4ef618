"""What a run returns, and how a point is chosen from it."""

from frontwise._result.result import Point, Result
from frontwise._result.status import Status

__all__ = ["Point", "Result", "Status"]
