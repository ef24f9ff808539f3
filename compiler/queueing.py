"""Queueing terms: `L(ρ)`, the mean number of vehicles waiting at a hub with service level `ρ`.

Each is convex and non-decreasing with `L(0) = 0`. The models need only its value and slope, so a new
term is a class here and a line in `queue_term`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from dsl.scenario import Floats, Queue


class QueueTerm(Protocol):
    def value(self, level: Floats, /) -> Floats: ...

    def slope(self, level: Floats, /) -> Floats: ...


class NoQueue:
    def value(self, level: Floats) -> Floats:
        return np.zeros_like(level, dtype=float)

    slope = value


@dataclass(frozen=True)
class SingleServer:
    """Pollaczek and Khinchine's mean: `ρ + ρ² (1 + scv) / (2 (1 − ρ))`."""

    scv: float

    def value(self, level: Floats) -> Floats:
        return level + (1 + self.scv) / 2 * level**2 / (1 - level)

    def slope(self, level: Floats) -> Floats:
        return 1 + (1 + self.scv) / 2 * level * (2 - level) / (1 - level) ** 2

    def overflow(self, level: Floats, aprons: Floats) -> Floats:
        """The chance of more than `aprons` waiting vehicles: `ρ σ^h`, with `σ = 1 − ρ / L(ρ)`."""
        queued = (1 + self.scv) / 2 * level
        return level * (queued / (1 - level + queued)) ** aprons


@dataclass(frozen=True)
class SeveralServers:
    """`cρ + Lq (1 + scv) / 2`, with Erlang C's `Lq`."""

    servers: int
    scv: float

    def value(self, level: Floats) -> Floats:
        blocking = self._erlang_b(level)
        queued = blocking * level / ((1 - level) * (1 - level + level * blocking))
        return self.servers * level + (1 + self.scv) / 2 * queued

    def slope(self, level: Floats) -> Floats:
        blocking, idle = self._erlang_b(level), 1 - level
        # Lq is `busy / (idle (idle + busy))`, and `ρ B'(ρ) = c B (1 − ρ + ρB)`.
        busy = level * blocking
        busy_slope = blocking * (1 + self.servers * (idle + busy))
        divisor = idle * (idle + busy)
        divisor_slope = idle * (busy_slope - 1) - (idle + busy)
        return self.servers + (1 + self.scv) / 2 * (busy_slope * divisor - busy * divisor_slope) / divisor**2

    def overflow(self, level: Floats, aprons: Floats) -> Floats:
        """The exact M/M/c chance of more than `aprons` waiting vehicles."""
        load = self.servers * level
        some_idle = special.pdtr(self.servers - 1, load)
        all_busy = self._poisson_at_servers(level) / (1 - level)
        below_servers = some_idle - special.pdtr(np.minimum(aprons, self.servers - 1), load)
        tail = below_servers + all_busy * level ** np.maximum(aprons + 1 - self.servers, 0)
        return tail / (some_idle + all_busy)

    def _poisson_at_servers(self, level: Floats) -> Floats:
        load = self.servers * level
        return np.exp(special.xlogy(self.servers, load) - load - special.gammaln(self.servers + 1))

    def _erlang_b(self, level: Floats) -> Floats:
        return self._poisson_at_servers(level) / special.pdtr(self.servers, self.servers * level)


def queue_term(queue: Queue) -> QueueTerm:
    if queue.model == "none":
        return NoQueue()
    return queue.formula if queue.formula is not None else _standard_term(queue)


def overflow_chance(queue: Queue, level: Floats, aprons: Floats) -> Floats:
    return _standard_term(queue).overflow(level, aprons)


def highest_level(holds: Callable[[Floats], np.ndarray], cap: Floats) -> Floats:
    """Bisects for the highest levels, up to `cap`, at which a monotone condition still holds."""
    low, high = np.zeros_like(cap), cap
    for _ in range(52):
        middle = (low + high) / 2
        fine = holds(middle)
        low, high = np.where(fine, middle, low), np.where(fine, high, middle)
    return np.where(holds(cap), cap, low)


def level_grid(term: QueueTerm, cap: float, count: int) -> Floats:
    """About `count` levels from 0 to `cap`, dense where the term bends most for its size."""
    fine = cap * (1 - np.linspace(1, 0, 400) ** 3)
    bend = np.maximum(np.diff(term.slope(fine)), 0) * np.diff(fine) / (1 + term.value(fine[1:]))
    progress = np.concatenate([[0], np.cumsum(np.sqrt(bend) + 0.2 * np.diff(fine))])
    return np.unique(np.interp(np.linspace(0, progress[-1], count), progress, fine))


def _standard_term(queue: Queue) -> SingleServer | SeveralServers:
    return SingleServer(queue.scv) if queue.servers == 1 else SeveralServers(queue.servers, queue.scv)
