import json
from dataclasses import replace

import numpy as np
import pytest

from dsl import InputError
from runtime import load_result
from runtime.presentation.deliver import deliver_result
from runtime.presentation.exports.geojson import network_geojson
from runtime.presentation.report import writing
from runtime.results.result import ModeResult
from tests.runtime.presentation.samples import AIR, GROUNDED, NAMES, ROAD, TERM, read_csv, with_modes

TABLES = {"comparison.csv", "hubs.csv", "routes.csv", "flows.csv"}


def files_in(folder):
    return {file.name for file in folder.iterdir()}


def test_out_holds_the_result_the_tables_the_network_and_the_report(awkward_folder):
    assert files_in(awkward_folder) == TABLES | {"result.json", "network.geojson", "report.html"}


def test_the_tables_add_up_to_the_plans_metrics(awkward, awkward_folder):
    def total(table, column):
        return sum(float(row[column]) for row in read_csv(awkward_folder / table) if row["mode"] == AIR)

    metrics = awkward.modes[AIR].metrics
    carried = pytest.approx(metrics["served_kg_per_day"])
    assert total("routes.csv", "kg_per_day") == carried and total("flows.csv", "kg_per_day") == carried
    assert (
        total("hubs.csv", "sent_kg_per_day") == carried
        and total("hubs.csv", "received_kg_per_day") == carried
    )
    for trips in ("loaded_trips_per_day", "empty_trips_per_day"):
        assert total("flows.csv", trips) == pytest.approx(metrics[trips])
    assert total("comparison.csv", f"costs.{TERM}") == awkward.modes[AIR].costs[TERM]


def test_names_stay_text_and_every_row_says_that_it_is_synthetic(awkward_folder):
    rows = [row for table in TABLES for row in read_csv(awkward_folder / table)]
    cells = {cell for row in rows for cell in row.values()}
    assert {NAMES[0], AIR, f"'{ROAD}"} <= cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)
    assert {row["synthetic"] for row in rows} == {"true"}


def test_a_mode_without_a_plan_is_a_row_with_its_diagnosis(awkward, awkward_folder):
    row = read_csv(awkward_folder / "comparison.csv")[-1]
    assert (row["mode"], row["status"], row["cost"]) == (GROUNDED, "infeasible", "")
    assert row["diagnosis"] == awkward.modes[GROUNDED].diagnosis


def test_geojson_puts_hubs_at_lon_lat_and_joins_them(awkward, awkward_folder):
    network = json.loads((awkward_folder / "network.geojson").read_text(encoding="utf-8"))
    assert network["type"] == "FeatureCollection" and "crs" not in network
    own = [
        (one["properties"], one["geometry"])
        for one in network["features"]
        if one["properties"]["mode"] == AIR
    ]
    hubs = {hub["id"]: shape["coordinates"] for hub, shape in own if shape["type"] == "Point"}
    assert hubs.keys() == {hub.id for hub in awkward.modes[AIR].hubs}
    assert all(113.8 < lon < 114.3 and 22.4 < lat < 22.8 for lon, lat in hubs.values())
    flows = [(flow, shape) for flow, shape in own if flow["kind"] == "flow"]
    assert flows
    for flow, shape in flows:
        assert shape == {"type": "LineString", "coordinates": [hubs[flow["from"]], hubs[flow["to"]]]}


def test_a_line_over_the_antimeridian_is_cut_there(awkward):
    plan, sites = awkward.modes[AIR], awkward.scenario.sites
    route = plan.routes[0]
    spots = [[179.9, -17.0] if site == route.from_hub else [-179.7, -16.6] for site in sites.ids]
    scenario = replace(awkward.scenario, sites=replace(sites, coordinates=np.array(spots)))
    moved = replace(awkward, scenario=scenario, modes={AIR: replace(plan, routes=(route,), repositioning=())})
    shape = network_geojson(moved)["features"][-1]["geometry"]
    assert shape["type"] == "MultiLineString"
    expected = [[[179.9, -17.0], [180, -16.9]], [[-180, -16.9], [-179.7, -16.6]]]
    np.testing.assert_allclose(shape["coordinates"], expected)


def test_a_run_without_plans_leaves_headed_tables_and_nothing_of_an_earlier_run(town, tmp_path):
    (tmp_path / "network.geojson").write_text("earlier")
    (tmp_path / "notes.txt").write_text("the user's")
    deliver_result(
        with_modes(town, {"a": ModeResult("no_plan", "interrupted", "auto", 0.0)}), tmp_path, False
    )
    assert files_in(tmp_path) == TABLES | {"result.json", "report.html", "notes.txt"}
    assert (tmp_path / "hubs.csv").read_text(encoding="utf-8-sig").startswith("mode,kind,id,name,x,y,")


def test_a_failure_to_draw_only_warns(town, tmp_path, monkeypatch, capsys):
    (tmp_path / "report.html").write_text("earlier")
    monkeypatch.setattr(writing, "render", lambda page: 1 / 0)
    deliver_result(town, tmp_path, as_json=True)
    out, err = capsys.readouterr()
    assert json.loads(out) == json.loads((tmp_path / "result.json").read_bytes())
    assert load_result(tmp_path).modes == town.modes
    assert files_in(tmp_path) == TABLES | {"result.json"}
    assert "warning: report.html was not written" in err


def test_a_result_that_cannot_be_saved_is_still_printed(town, tmp_path, capsys):
    (tmp_path / "result.json").mkdir()
    with pytest.raises(InputError, match="result.json"):
        deliver_result(town, tmp_path, as_json=True)
    assert json.loads(capsys.readouterr().out)["modes"].keys() == town.modes.keys()


def test_a_closed_pipe_costs_no_file(town, tmp_path, monkeypatch):
    def hang_up(_):
        raise BrokenPipeError

    monkeypatch.setattr("sys.stdout.write", hang_up)
    with pytest.raises(BrokenPipeError):
        deliver_result(town, tmp_path, as_json=True)
    monkeypatch.undo()
    assert files_in(tmp_path) == TABLES | {"result.json", "report.html"}
