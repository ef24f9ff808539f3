"""The optima that the other tests look up are the global solver's own."""

from dataclasses import replace

import pytest
from pytest import approx

from tests.oracle.exact import solve_exactly
from tests.oracle.extended import extended, unsteady
from tests.oracle.optima import digest, optimum
from tests.oracle.tiny import MODE, tiny, with_mode, with_other_demand

SAMPLE = {tiny: [0, 7, 10, 21], extended: [1, 22, 31, 136, 311], unsteady: [1, 4, 28, 113, 170, 311, 464]}


@pytest.mark.parametrize("draw", SAMPLE)
def test_a_sample_is_found_again(draw):
    for scenario in map(draw, SAMPLE[draw]):
        stored, fresh = optimum(scenario, MODE), solve_exactly(scenario, MODE)
        assert (stored.lower, stored.upper) == approx((fresh.lower, fresh.upper), rel=2e-5), scenario.name


def test_another_problem_has_another_digest():
    scenario = unsteady(311)
    others = [
        with_other_demand(scenario, 0),
        with_mode(scenario, pooling=3.0),
        with_mode(scenario, queue=replace(scenario.modes[MODE].queue, charging_margin=1.01)),
        replace(scenario, periods={}, forecasts={}),
    ]
    digests = [digest(one, MODE) for one in (scenario, *others)] + [digest(scenario, MODE, kept={})]
    assert len(set(digests)) == len(digests) and digest(unsteady(311), MODE) == digests[0]
