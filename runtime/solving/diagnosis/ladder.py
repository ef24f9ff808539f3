"""Finds how far one rule must be eased for a plan to exist, a probe at a time."""

import time
from collections.abc import Callable

from dsl.scenario import Flags
from runtime.solving.diagnosis.probe import Probe

# Given so many seconds, it gives a rung below which none has a plan, and hubs to try on that rung.
Shortcut = Callable[[float], tuple[int, Flags | None]]


class Ladder:
    """Its rungs ease one rule ever further, so a plan on one rung is a plan on every higher one.

    The top comes first, since it says whether the rule matters at all. Then the search gallops up from the
    bottom, or if it `halves`, bisects. A rung on which time runs out proves nothing: it is passed over, and
    later tried for longer.
    """

    def __init__(
        self,
        rung: Callable[[int], Probe],
        rungs: int = 1,
        *,
        lowest: int = 0,
        halves: bool = False,
        shortcut: Shortcut | None = None,
    ) -> None:
        self.top = rungs - 1
        self.works: int | None = None  # the lowest rung on which a plan was found
        self.fails = min(lowest - 1, self.top)  # the highest that is proven to have none
        self.seconds = 0.0
        self._rung, self._halves, self._shortcut = rung, halves, shortcut
        self._passed, self._stride, self._patience = self.fails, 1, 1
        self._ran_out = False
        self._at_a_bound = lowest > 0  # such a bound is often met, so the rung above it is worth a try
        self._hubs: Flags | None = None

    @property
    def is_hopeless(self) -> bool:
        """Says whether it is proven that no rung has a plan."""
        return self.fails == self.top

    @property
    def is_sharp(self) -> bool:
        return self.works == self.fails + 1

    @property
    def is_open(self) -> bool:
        """Says whether another step could tell more."""
        return not (self.is_hopeless or self.is_sharp) and (self._ran_out or self._has_untried)

    def step(self, seconds: float) -> None:
        """Asks one question. It gets `seconds`, or more if it has been asked before."""
        began = time.monotonic()
        if not self._has_untried:
            self._passed, self._ran_out, self._patience = self.fails, False, 2 * self._patience
        seconds *= self._patience
        if self.works is None:
            self._try(self.top, seconds)
        elif self._halves and self.works == self.top and (leap := (self.top - self._passed) // 4):
            self._try(self.top - leap, seconds)  # a rough figure, in case there is no time for a close one
        elif self._shortcut:
            lowest, self._hubs = self._shortcut(seconds)
            self._shortcut, self._at_a_bound = None, self._at_a_bound or lowest - 1 > self.fails
            self.fails = max(self.fails, min(lowest, self.works) - 1)
            self._passed = max(self._passed, self.fails)
        else:
            stride = 1 if self._at_a_bound else self.top if self._halves else self._stride
            self._at_a_bound, self._stride = False, 2 * self._stride
            self._try(min(self._passed + stride, (self._passed + self.works) // 2), seconds)
        self.seconds += time.monotonic() - began

    @property
    def _has_untried(self) -> bool:
        return self._passed < (self.top if self.works is None else self.works - 1)

    def _try(self, rung: int, seconds: float) -> None:
        probe, hubs, self._hubs = self._rung(rung).within(seconds), self._hubs, None
        fits = hubs is not None and hubs.sum() <= probe.network.max_hubs
        verdict = (fits and probe.has_plan(hubs)) or probe.has_plan()
        if verdict:
            self.works = rung
        elif verdict is False:
            self.fails = self._passed = rung
        else:
            self._passed = rung
            self._ran_out |= probe.seconds_left <= 0
