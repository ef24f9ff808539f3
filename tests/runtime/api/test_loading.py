"""`vertiplan.load`: paths, mappings, DataFrames and settings. The same data in files is the yardstick."""

import shutil
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import vertiplan
from dsl import load_scenario
from dsl.stored import scenario_to_dict
from tests.helpers import TOWN


def same(one, other):
    return scenario_to_dict(one) == scenario_to_dict(other)


def test_a_file_a_folder_and_a_mapping_of_dataframes_give_one_scenario(town_mapping):
    for spec in (TOWN, str(TOWN), TOWN.parent, town_mapping, {"extends": TOWN.parent}):
        assert same(vertiplan.load(spec), load_scenario(TOWN))


def test_a_folder_without_a_scenario_names_the_spec_that_it_has(tmp_path):
    shutil.copy(TOWN, tmp_path / "town.yaml")
    with pytest.raises(vertiplan.InputError, match="without a scenario.yaml. Name a spec in it.*town.yaml"):
        vertiplan.load(tmp_path)


def test_settings_mean_the_same_as_a_mapping_and_as_a_list():
    typed = [
        "modes.*.hubs.max=2",
        "pooling=6 kg",
        "currency=null",
        "name='007'",
        "modes.H&S-D&C.hubs.aprons=[4,8]",
    ]
    given = {
        "modes.*.hubs.max": np.int64(2),
        "pooling": "6 kg",
        "currency": None,
        "name": "007",
        "modes.H&S-D&C.hubs.aprons": np.array([4, 8]),
    }
    expected = load_scenario(TOWN, typed)
    assert same(vertiplan.load(TOWN, given), expected) and same(vertiplan.load(TOWN, typed), expected)
    assert same(vertiplan.load(vertiplan.load(TOWN, typed[:2]), typed[2:]), expected)


SHAPES = {
    "indexed": lambda table: table.set_index(["origin", "destination"]),
    "indexed, columns kept": lambda table: table.set_index("origin", drop=False),
    "matrix": lambda table: table.pivot(index="origin", columns="destination", values="kg_per_day"),
    "bare matrix": lambda table: SHAPES["matrix"](table).rename_axis(index=None, columns=None),
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
    "nullable": lambda table: table.convert_dtypes().astype({"origin": "category"}),
    "renamed": lambda table: {
        "file": table.assign(zork=table.kg_per_day * 1000).drop(columns="kg_per_day"),
        "columns": {"kg_per_day": "zork"},
        "units": "g",
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_demand_reads_the_same_in_every_shape_of_dataframe(town_mapping, shape):
    table = town_mapping["data"]["demand"]
    rows = scenario_to_dict(vertiplan.load(TOWN, {"data.demand": SHAPES[shape](table)}))["data"]["demand"]
    found = {(row["origin"], row["destination"]): row["kg_per_day"] for row in rows}
    assert found == pytest.approx(table.set_index(["origin", "destination"]).kg_per_day.to_dict())


def test_whole_number_ids_keep_their_digits_and_label_a_matrix(town_mapping):
    ids = [2**60 + 1, 2**60 + 2]
    points = pd.DataFrame({"id": ids, "x": [0, 5], "y": [0, 0]})
    town_mapping["data"] = {"points": points, "demand": pd.DataFrame([[0, 7], [0, 0]], ids, ids)}
    (row,) = scenario_to_dict(vertiplan.load(town_mapping))["data"]["demand"]
    assert row == {"origin": str(ids[0]), "destination": str(ids[1]), "kg_per_day": 7}


@pytest.mark.filterwarnings("ignore:.*inside one point or zone")
def test_an_order_log_reads_as_its_csv_file_does(town_mapping, tmp_path):
    random = np.random.default_rng(0)
    ends = {f"{end}_{axis}": random.uniform(0, 9, 60) for end in ("origin", "destination") for axis in "xy"}
    log = pd.DataFrame(ends).assign(time=pd.date_range("2024-03-04 09:00", periods=60, freq="71min"), kg=2)
    log.to_csv(tmp_path / "orders.csv", index=False)
    frame, file = (
        vertiplan.load(town_mapping | {"data": {"orders": orders}}, {"data.orders.zone_size": "3 km"})
        for orders in (log, tmp_path / "orders.csv")
    )
    assert same(frame, file) and len(frame.points.ids) <= 16


def test_a_duration_is_read_in_its_own_unit():
    legs = pd.DataFrame({"from": ["P1"], "to": ["P4"], "km": [12.0], "minutes": [timedelta(minutes=40)]})
    found = vertiplan.load(TOWN, {"vehicles.courier.distances": legs})
    typed = "vehicles.courier.distances=[{from: P1, to: P4, km: 12, minutes: 40}]"
    assert same(found, load_scenario(TOWN, [typed]))


def test_a_bad_cell_is_named_by_its_position(town_mapping):
    table = town_mapping["data"]["demand"].iloc[::-1].copy()
    table.iloc[3, 0], table.iloc[5, 2] = "P900", np.nan
    with pytest.raises(vertiplan.InputError) as raised:
        vertiplan.load(TOWN, {"data.demand": table})
    unknown, missing = raised.value.problems
    assert 'data.demand.iloc[3]: origin "P900"' in unknown and "iloc[5]: kg_per_day is missing" in missing


def test_a_doubt_is_a_python_warning_at_the_callers_line(capsys):
    with pytest.warns(vertiplan.InputWarning, match="removes nothing") as caught:
        vertiplan.load(TOWN, {"vehicles.drones": None})
    assert caught[0].filename == __file__ and capsys.readouterr() == ("", "")


def test_a_mapping_that_holds_itself_is_refused():
    spec = {}
    spec["data"] = spec
    with pytest.raises(vertiplan.InputError, match="holds itself"):
        vertiplan.load(spec)
