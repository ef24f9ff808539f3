from dataclasses import make_dataclass
from types import SimpleNamespace

import pytest

from dsl import Scenario, load_scenario
from runtime.results.result import Route
from runtime.studies.fingerprint import following, hub_count_fingerprint, mode_fingerprint
from tests.helpers import TOWN
from tests.runtime.studies.support import LINE

DRONE, COURIER, DIRECT = EVERY = ("H&S-D&C", "H&S-C", "D2D-C")


def touched(setting, fingerprint=mode_fingerprint):
    before, after = load_scenario(TOWN), load_scenario(TOWN, [setting])
    return tuple(name for name in EVERY if fingerprint(before, name) != fingerprint(after, name))


@pytest.mark.parametrize(
    ("setting", "modes"),
    [
        ("name=Another", ()),
        ("currency=EUR", ()),
        ("pooling=12", ()),
        ("vehicles.drone.range=14", (DRONE,)),
        ("modes.H&S-D&C.hubs.aprons=[4]", (DRONE,)),
        ("modes.H&S-C.costs.wages.rate=231", (COURIER,)),
        ("modes.D2D-C.max_lead_time=200", (DIRECT,)),
        ("modes.D2D-C.limits={fleet: {per: vehicle, max: 9}}", (DIRECT,)),
        ("data.busiest_sites=3", (DRONE, COURIER)),
        ("vehicles.courier.speed=25", EVERY),
        ("vehicles.courier.distances=[{from: P1, to: P2, km: 3}]", EVERY),
        ("data.demand_scale=1.000001", EVERY),
        ("operating_hours=10", EVERY),
        ("pooling_wait=mean_parcel", EVERY),
        ("solve.seed=1", EVERY),
    ],
)
def test_a_change_touches_only_the_modes_that_depend_on_it(setting, modes):
    assert touched(setting) == modes


def test_a_formula_counts_by_its_text():
    one, other = (
        load_scenario(TOWN, [f"modes.D2D-C.queue={{model: formula, formula: {factor} * rho}}"])
        for factor in (1, 2)
    )
    assert mode_fingerprint(one, DIRECT) != mode_fingerprint(other, DIRECT)


def test_the_fewest_hubs_depend_on_range_but_not_on_prices_or_the_hub_limit():
    assert touched("modes.H&S-C.costs.wages.rate=1", hub_count_fingerprint) == ()
    assert touched("modes.H&S-C.hubs.max=5", hub_count_fingerprint) == ()
    assert touched("vehicles.drone.range=14", hub_count_fingerprint) == (DRONE,)


def test_fingerprints_are_those_that_the_first_release_wrote_in_its_folders():
    town = load_scenario(TOWN)
    assert [mode_fingerprint(town, name)[:8] for name in EVERY] == ["850399ea", "b1e23312", "daedada1"]
    assert [hub_count_fingerprint(town, name)[:8] for name in EVERY[:2]] == ["f6fe6e2f", "c95f1d5a"]


def test_a_later_field_counts_only_away_from_its_default():
    town = load_scenario(TOWN)
    later = make_dataclass("Scenario", [("curfew", bool, False)], bases=(Scenario,), frozen=True)
    same, other = (later(**vars(town), curfew=curfew) for curfew in (False, True))
    assert mode_fingerprint(town, DRONE) == mode_fingerprint(same, DRONE) != mode_fingerprint(other, DRONE)


def test_a_label_does_not_count_and_being_grounded_does():
    def of_hubs(*settings):
        storm = "forecasts={dry: {probability: 0.9}, storm: {probability: 0.1, grounded: [van]}}"
        twin = "vehicles.twin={speed: 10 m/s, range: 16 km}"
        return mode_fingerprint(load_scenario(LINE, [storm, twin, *settings]), "hubs")

    assert of_hubs() == of_hubs("modes.hubs.label=Vans") != of_hubs("modes.hubs.vehicle=twin")


def test_the_order_of_the_situations_counts_since_a_plan_lists_them_in_it():
    dry, wet = "dry: {probability: 0.9}", "wet: {probability: 0.1, demand_scale: 2}"
    day, night = (
        'day: {from: "06:00", to: "18:00", share: 1}',
        'night: {from: "18:00", to: "06:00", share: 0}',
    )
    for key, first, second in (("forecasts", dry, wet), ("periods", day, night)):
        one, other = (
            load_scenario(LINE, [f"{key}={{{a}, {b}}}"]) for a, b in ((first, second), (second, first))
        )
        assert mode_fingerprint(one, "hubs") != mode_fingerprint(other, "hubs")


def test_a_follower_depends_on_what_its_leader_carries_in_each_situation():
    def leader(*kg_by_situation):
        def routes(kg):
            return (Route("A", "A", "C", "C", kg, 10.0),)

        parts = [SimpleNamespace(routes=routes(kg)) for kg in kg_by_situation]
        return SimpleNamespace(has_plan=True, routes=routes(sum(kg_by_situation)), situations=parts)

    assert following("key", leader(30, 70)) == following("key", leader(30, 70))
    assert following("key", leader(30, 70)) != following("key", leader(70, 30))
