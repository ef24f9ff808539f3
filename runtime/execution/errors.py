"""What stands in for the answer of a call that gave none."""

from typing import Literal


class WorkerLost(RuntimeError):
    """The call's process died, or could not be reached."""


class CutShort(Exception):
    """The call was ended after so many seconds, or never begun."""

    def __init__(self, reason: Literal["time_limit", "interrupted"], seconds: float = 0.0) -> None:
        super().__init__(reason, seconds)
        self.reason, self.seconds = reason, seconds
