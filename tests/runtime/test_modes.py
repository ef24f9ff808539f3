import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from dsl import InputError
from runtime.cli.app import app
from runtime.modes import find_mode, mode_labels
from tests.helpers import TOWN
from tests.runtime.presentation.samples import COURIERS, DOORS, DRONES


@pytest.fixture
def modes(town):
    labels = {DRONES: "Drones", COURIERS: "Courier hubs", DOORS: "Door to door"}
    return {name: replace(mode, label=labels[name]) for name, mode in town.scenario.modes.items()}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("drone", DRONES),
        ("HS-DC", DRONES),
        ("D&C", DRONES),
        ("hs-c", COURIERS),
        ("hubs", COURIERS),
        ("d2d", DOORS),
    ],
)
def test_any_unambiguous_part_of_a_name_or_label_will_do(modes, text, name):
    assert find_mode(text, modes) == name


def test_a_whole_name_wins_over_a_part_and_over_a_label(modes):
    modes |= {"Drones": replace(modes[DOORS], label=None), "Door": replace(modes[DOORS], label=None)}
    assert (find_mode("Drones", modes), find_mode("door", modes)) == ("Drones", "Door")
    assert list(mode_labels(modes).values()) == [DRONES, "Courier hubs", "Door to door", "Drones", "Door"]


@pytest.mark.parametrize(
    ("text", "message"),
    [("hs", r'fits "H&S-D&C" \(Drones\) and "H&S-C"'), ("Dornes", 'Did you mean "Drones"'), ("&", "no mode")],
)
def test_anything_else_is_refused_with_the_choices(modes, text, message):
    with pytest.raises(InputError, match=message):
        find_mode(text, modes)


def test_same_parcels_makes_the_other_modes_follow_and_frees_the_one_named():
    flags = ["--set", f"modes.{DRONES}.same_pairs_as={DOORS}", "--same-parcels", "hs-dc", "--mode", "d2d"]
    outcome = CliRunner().invoke(
        app, ["run", str(TOWN), *flags, "--jobs", "1", "--json"], catch_exceptions=False
    )
    printed = json.loads(outcome.stdout)
    led, followed = (
        {(route["origin"], route["destination"]) for route in printed["modes"][name]["routes"]}
        for name in (DRONES, DOORS)
    )
    assert led == followed and printed["verdict"]["answer"][0].startswith("On the same parcels")
