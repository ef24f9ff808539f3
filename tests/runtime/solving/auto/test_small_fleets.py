"""Where one vehicle is a fifth of the cost, the fleet decides the proof."""

from dsl import load_scenario
from tests.helpers import TOWN
from tests.oracle.optima import optimum
from tests.oracle.trials import judge, solved


def test_a_whole_fleet_is_proven_without_a_queue_or_a_hub_limit():
    scenario = load_scenario(TOWN, ["modes.*.hubs.max=null", "modes.H&S-C.queue=none"])
    judge(scenario, solved(scenario, "H&S-C"), optimum(scenario, "H&S-C"), "H&S-C")
