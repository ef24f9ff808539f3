from pytest import approx

from dsl import load_scenario
from runtime import solve
from tests.helpers import TOWN

LEADER, FOLLOWER = "H&S-D&C", "D2D-C"


def test_a_grounded_follower_owes_nothing_of_what_its_leader_then_carries():
    settings = [
        "data.busiest_pairs=3",
        "vehicles.van={speed: 30 km/h}",
        f"modes.{FOLLOWER}.vehicle=van",
        f"modes.{FOLLOWER}.same_pairs_as={LEADER}",
        "forecasts={usual: {probability: 80%}, strike: {probability: 20%, grounded: [van]}}",
    ]
    modes = solve(load_scenario(TOWN, settings), [FOLLOWER], jobs=1).modes
    assert modes[FOLLOWER].status == "optimal"
    led, followed = (
        [one.metrics["served_kg_per_day"] for one in modes[name].situations] for name in (LEADER, FOLLOWER)
    )
    assert min(led) > 0
    assert followed[0] >= led[0] * (1 - 1e-6) and followed[1] == approx(0)
