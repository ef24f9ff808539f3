"""A ladder is climbed against a known threshold, with probes that are slow at random."""

import math
import random
from dataclasses import dataclass, replace

import pytest

from runtime.solving.diagnosis.ladder import Ladder


@dataclass(frozen=True)
class KnownProbe:
    answer: bool
    needs: float
    seconds_left: float = math.inf

    def within(self, seconds):
        return replace(self, seconds_left=seconds - self.needs)

    def has_plan(self):
        return self.answer if self.seconds_left > 0 else None


@pytest.mark.parametrize("halves", [False, True])
def test_it_never_claims_more_than_it_knows_and_ends_on_the_threshold(halves):
    for seed in range(300):
        chance = random.Random(seed)
        rungs = chance.randint(1, 40)
        threshold = chance.randint(0, rungs)  # `rungs` is that none works
        probes = [KnownProbe(rung >= threshold, chance.choice((0, 0, 3, 20))) for rung in range(rungs)]
        lowest, better = (chance.randint(0, threshold) for _ in range(2))
        shortcut = chance.choice((None, lambda _, better=better: (better, None)))
        ladder = Ladder(probes.__getitem__, rungs, lowest=lowest, halves=halves, shortcut=shortcut)
        for _ in range(500):
            if ladder.is_open:
                ladder.step(1.0)
            assert ladder.fails < threshold and (ladder.works is None or ladder.works >= threshold)
        assert ladder.is_hopeless if threshold == rungs else ladder.is_sharp and ladder.works == threshold
