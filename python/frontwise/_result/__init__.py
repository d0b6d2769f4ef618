"""What a run returns, and how a point is chosen from it."""

from frontwise._result.result import Point, Result
from frontwise._result.status import Status
from frontwise._result.verification import Verification

__all__ = ["Point", "Result", "Status", "Verification"]
