"""Slips in a setting's key."""

import pytest

from dsl import InputError, load_scenario
from dsl.spec import FlagSetting
from tests.helpers import TOWN


def refusal(*settings):
    with pytest.raises(InputError) as raised:
        load_scenario(TOWN, settings)
    (problem,) = raised.value.problems
    return problem


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("hubs.max", "modes.*.hubs.max"),
        ("hub.max", "modes.*.hubs.max"),
        ("modes.hubs.max", "modes.*.hubs.max"),
        ("modes.*.max", "modes.*.hubs.max"),
        ("modes.H&S-C.max", "modes.H&S-C.hubs.max"),
        ("drone.range", "vehicles.drone.range"),
        ("vehicles.range", "vehicles.*.range"),
        ("wages.rate", "modes.*.costs.wages.rate"),
        ("modes.*.costs.wage.rate", "modes.*.costs.wages.rate"),
        ("time_limit", "solve.time_limit"),
        ("demand_scale", "data.demand_scale"),
        ("max_lead_time", "modes.D2D-C.max_lead_time"),  # a * would match nothing, as no mode has the key
    ],
)
def test_a_key_with_names_left_out_gets_a_whole_path_that_works(typed, meant):
    assert f'Did you mean "{meant}"' in refusal(f"{typed}=8")
    assert load_scenario(TOWN, [f"{meant}=8"])


@pytest.mark.parametrize(
    ("setting", "remedy"),
    [
        ("vehicles.drones.range=20", 'vehicles has no key "drones". Did you mean "drone"?'),
        ("modes.hs-dc.hubs.max=2", 'Did you mean "H&S-D&C"?'),
        ("modes.D2D-C.costs.wage.rate=2", 'Did you mean "wages"? A new one needs per.'),
        ("modes.zeppelin.pooling=2", "Choose from H&S-D&C, H&S-C, D2D-C."),
        ("solve.pooling=2", "It belongs at the top level."),
    ],
)
def test_a_wrong_name_is_one_error(setting, remedy):
    assert remedy in refusal(setting)


def test_a_new_entry_may_be_built_up_key_by_key():
    settings = ["vehicles.drones.range=20", "vehicles.drones.speed=50", "modes.H&S-D&C.vehicle=drones"]
    scenario = load_scenario(TOWN, settings)

    assert scenario.modes["H&S-D&C"].vehicle.range == 20 and not scenario.warnings
    (warning,) = load_scenario(TOWN, settings[:2]).warnings
    assert 'is a new vehicle that nothing uses. Did you mean "drone"?' in warning


@pytest.mark.parametrize(("gap", "asked"), [("5", True), ("0.5", True), ("0.05", False), ("500%", False)])
def test_a_bare_gap_that_looks_like_a_percentage_is_questioned(gap, asked):
    warnings = load_scenario(TOWN, [FlagSetting.of("solve.gap", gap, f"--gap {gap}")]).warnings

    assert [text.startswith(f"--gap {gap}:") and text.endswith(f'"{gap}%"?') for text in warnings] == [
        True
    ] * asked
