"""Whatever the readers are given, the outcome is a sound scenario or our own error."""

import copy
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsl import InputError
from dsl.formula import Formula
from dsl.formula.shape import shape_fault
from dsl.spec import parse_values
from dsl.stored import scenario_from_dict, scenario_to_dict
from dsl.units import FRACTION, read_quantity
from tests.dsl.support import DEMAND, GEOGRAPHIC, SPEC, Project

pytestmark = pytest.mark.filterwarnings("error")
seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)

PIECES = st.sampled_from(
    [
        *"\n\t\r ,;.:-\"'{}[]&*!#|>%?=\\0179eA",
        "\x00",
        "\ufeff",
        "é",
        "  ",
        "null",
        "1e999",
        "1e12",
        "nan",
        "<<: ",
        "&a ",
        "*a",
        "000",
    ]
)
TEXTS = st.lists(PIECES, max_size=3).map("".join)
EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 6), TEXTS), min_size=1, max_size=3)
WORDS = st.sampled_from(
    ["file", "model", "formula", "column", "id", "per", "max", "vehicle", "air", "none", "hub", "2 km", ""]
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.floats() | st.just(10**400) | WORDS | TEXTS,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=4,
)
TABLES = {
    "points": GEOGRAPHIC,
    "demand": DEMAND,
    "sites": "id,lon,lat,status,max_aprons\nS,114.02,22.51,open,4\nB,,,,\n",
    "distances": "from,to,km,minutes\nA,S,3.5,12\nB,A,,\n",
}
SAMPLES = [
    *TABLES.items(),
    ("demand", ";A;B\nA;0;1,5\nB;2;\n"),
    ("sites", '{"type": "Feature", "id": "S", "geometry": {"type": "Point", "coordinates": [114, 22.5]}}'),
    (
        "orders",
        "origin_lon,origin_lat,destination_lon,destination_lat,kg,time\n"
        "114,22.5,114.1,22.6,2,1/2/2024 9:00\n",
    ),
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("any"))


@pytest.fixture(scope="module")
def stored(project):
    settings = [
        "modes.air.queue=M/D/1",
        "modes.air.hubs.aprons=[2]",
        "modes.air.limits.cap={per: kg, max: 5}",
        "modes.air.measures.co2={formula: 2 * trip, unit: kg}",
        "modes.air.limits.air={per: co2, each: hub, max_per_hour: 5}",
        "modes.air.costs.fleet.rate={price: 900, life: 2}",
        "modes.road.queue={variability: fitted}",
        "fallback={vehicle: drone, costs: {rides: {per: kg_km, rate: 1}}}",
        "periods={day: {from: 6:00, to: 22:00, share: 0.9}, night: {from: 22:00, to: 2:00, share: 0.1}}",
        "forecasts={dry: {probability: 0.8}, wet: {probability: 0.2, grounded: [drone]}}",
        "forecasts.wet.demand=[{origin: A, destination: B, kg_per_day: 5}]",
    ]
    return scenario_to_dict(project.load(*settings, **TABLES))


def edited(text, edits):
    for position, length, piece in edits:
        start = position % (len(text) + 1)
        text = text[:start] + piece + text[start + length :]
    return text


def paths_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else [0]:
            yield from paths_in(value[key], (*path, key))


def assert_sound(scenario):
    assert len(scenario.demand) and (scenario.forecasts or (scenario.demand.kg_per_day > 0).all())
    assert np.isfinite(scenario.sites.coordinates).all()
    stored = json.loads(json.dumps(scenario_to_dict(scenario), allow_nan=False))
    assert scenario_to_dict(scenario_from_dict(stored)) == stored


def check(load, *arguments, **files):
    try:
        scenario = load(*arguments, **files)
    except InputError as error:
        assert error.problems and all(error.problems)
    else:
        assert_sound(scenario)


@seeded
@given(EDITS)
def test_a_damaged_spec(project, edits):
    check(project.load, spec=edited(SPEC, edits))


@seeded
@given(st.sampled_from(SAMPLES), EDITS, st.sampled_from(["utf-8", "utf-8", "utf-16", "latin-1"]))
def test_a_damaged_table(project, sample, edits, encoding):
    name, text = sample
    others = {} if name == "orders" else TABLES
    check(project.load, **others | {name: edited(text, edits).encode(encoding, "replace")})


@seeded
@given(st.data(), VALUES)
def test_any_value_at_any_key(project, stored, data, value):
    *above, key = data.draw(st.sampled_from(list(paths_in(stored))[1:]))
    holder = changed = copy.deepcopy(stored)
    for name in above:
        holder = holder[name]
    holder[key] = value
    check(scenario_from_dict, changed)
    check(project.load, f"{'.'.join(map(str, [*above, key]))}={json.dumps(value)}")


@seeded
@given(
    st.text("0123456789.e-+ /%kmhsginlbtperau_", max_size=12),
    st.sampled_from(["km", "kg", "min", "km/h", FRACTION]),
)
def test_any_quantity(text, unit):
    with suppress(InputError):
        assert isinstance(read_quantity("1" + text, unit), float)


@seeded
@given(
    st.lists(
        st.sampled_from([*"+-*/^()(), .019e", "rho", "rho", "exp(", "log(", "sqrt(", "1e300", "²"]),
        max_size=9,
    )
)
def test_any_formula(pieces):
    with suppress(InputError):
        formula = Formula("".join(pieces))
        assert shape_fault(formula, 0.99) or np.isfinite(formula.slope(np.linspace(0, 0.99, 7))).all()


@seeded
@given(st.lists(PIECES, max_size=8).map("".join))
def test_any_list_to_vary(text):
    with suppress(InputError):
        assert all(source in text for source, _ in parse_values(text))
