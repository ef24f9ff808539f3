"""The quick refutations, against limits worked out by hand."""

import pytest

from compiler.network import build_network
from compiler.network.reach import falls_short
from compiler.rules.capacity import is_overloaded
from compiler.rules.rulebook import Rulebook
from vertiplan import load

DAY = {
    "calm": {"from": "08:00", "to": "14:00", "share": 0.5},
    "peak": {"from": "14:00", "to": "18:00", "share": 0.5},
}


def line(periods=None, **mode):
    """Three places 10 km apart send 1,000 kg from end to end, in batches of 5 kg at 60 km/h for ten hours."""
    spec = {
        "version": 1,
        "data": {
            "points": [{"id": name, "x": 10 * number, "y": 0} for number, name in enumerate("ABC")],
            "demand": [{"origin": "A", "destination": "C", "kg_per_day": 1000}],
        },
        **({"periods": periods} if periods else {"operating_hours": 10}),
        "market_share": 0.5,
        "pooling": 5,
        "vehicles": {"van": {"speed": "60 km/h"}},
        "modes": {
            "hubs": {
                "network": "hub_and_spoke",
                "vehicle": "van",
                "hubs": {"max": 2},
                "access": {"vehicle": "van"},
                "costs": {"vans": {"per": "vehicle", "rate": 1}},
                **mode,
            }
        },
    }
    scenario = load(spec)
    return build_network(scenario, scenario.modes["hubs"])


@pytest.mark.parametrize("periods", [None, DAY])
@pytest.mark.parametrize(
    ("per", "key", "enough"),
    [
        ("trip", "max", 50),
        ("trip", "max_per_hour", 5),
        ("kg", "max", 250),
        ("trunk_kg_km", "max_per_hour", 250),
    ],
)
def test_two_hubs_are_overloaded_just_under_half_of_what_the_share_needs(per, key, enough, periods):
    def overloaded(cap):
        return is_overloaded(Rulebook(line(periods, limits={"cap": {"per": per, "each": "hub", key: cap}})))

    assert overloaded(0.99 * enough) and not overloaded(enough)


def test_a_limit_on_what_a_loaded_trip_does_not_make_refutes_nothing():
    assert not is_overloaded(Rulebook(line(limits={"cap": {"per": "empty_km", "each": "hub", "max": 0}})))


def test_a_lead_time_under_the_travel_time_falls_short():
    assert falls_short(line(max_lead_time=19.9)) and not falls_short(line(max_lead_time=20))
