"""A mode that carries another's pairs, at a size where its plans come from prices."""

import pytest

from dsl import load_scenario
from runtime import solve
from tests.helpers import ROOT
from tests.oracle.recheck import recheck


@pytest.mark.parametrize("follower", ["H&S-C", "D2D-C"])
def test_every_given_pair_gets_a_route_at_a_high_enough_level(follower):
    settings = [f"modes.{follower}.same_pairs_as=H&S-D&C", "pooling=1", "solve.gap=0.1"]
    scenario = load_scenario(ROOT / "specs" / "small.yaml", settings)
    modes = solve(scenario, [follower], jobs=1).modes
    assert modes[follower].status == "optimal"
    recheck(scenario, follower, modes[follower], leader=modes["H&S-D&C"])
