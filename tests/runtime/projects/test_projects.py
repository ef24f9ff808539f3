"""`plan generate`, `plan init` and `plan validate`, and the shipped specs."""

import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

import runtime
from dsl import InputError, load_scenario
from dsl.data.selection import pair_km
from runtime.cli.app import app
from runtime.projects.area import read_area
from runtime.projects.city import synthetic_city
from runtime.projects.generate import generate_project
from tests.dsl.support import SPEC, assert_says
from tests.helpers import ROOT, TOWN, plan

SPECS = ROOT / "specs"


def invoke(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def test_a_generated_city_follows_the_published_profile(tmp_path):
    spec = generate_project(tmp_path)
    city = load_scenario(spec)
    assert (len(city.points), len(city.sites), len(city.demand), city.synthetic) == (535, 148, 6801, True)
    kg = city.demand.kg_per_day
    assert pair_km(city.points, city.demand).min() >= 10
    assert kg.min() >= 7.5 and kg.sum() > 100_000
    assert np.polyfit(np.log(np.arange(1, 6802)), np.log(kg), 1)[0] == pytest.approx(-0.42, abs=0.001)
    busiest = load_scenario(spec, ["data.busiest_pairs=600"]).demand.kg_per_day
    assert busiest.sum() == pytest.approx(27_000, rel=0.05)


def test_the_seed_alone_decides_the_city():
    first, again, other = (synthetic_city(40, 10, 50, seed).points.coordinates for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_a_seed_gives_the_city_that_it_gave_in_the_first_release():
    city = synthetic_city(40, 10, 50, seed=1)
    assert city.points.coordinates[0].tolist() == [7.032, -0.199]
    assert (city.demand.origin[:4].tolist(), city.demand.destination[:4].tolist()) == (
        [24, 23, 17, 31],
        [21, 12, 7, 12],
    )


def test_distance_decay_shortens_the_pairs_and_moves_no_station():
    flat, steep = (synthetic_city(100, 10, 200, distance_decay=power) for power in (0, 2))
    assert (flat.points.coordinates == steep.points.coordinates).all()
    assert pair_km(steep.points, steep.demand).mean() < pair_km(flat.points, flat.demand).mean()


def test_stations_stand_inside_the_area_and_outside_its_holes(tmp_path):
    outline, hole = (
        [[10, 50], [10.4, 50], [10.4, 50.2], [10, 50.2]],
        [[10.1, 50], [10.3, 50], [10.3, 50.2], [10.1, 50.2]],
    )
    feature = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [outline, hole]}}
    (area := tmp_path / "area.geojson").write_text(json.dumps(feature))
    lon, lat = synthetic_city(200, 10, 50, area=read_area(area)).points.coordinates.T
    assert (
        (np.abs(lon - 10.2) >= 0.0999) & (np.abs(lon - 10.2) <= 0.2001) & (np.abs(lat - 50.1) <= 0.1001)
    ).all()
    feature["geometry"]["coordinates"] = [[[10, 50], [11, 51], [12, 52]]]
    area.write_text(json.dumps(feature))
    with pytest.raises(InputError, match="feature 1"):
        read_area(area)


@pytest.mark.parametrize(
    ("sizes", "flag"),
    [
        ({"points": 9, "sites": 10}, "--sites"),
        ({"points": 9, "pairs": 80}, "--pairs"),
        ({"points": 10**9}, "--points"),
        ({"distance_decay": -1.0}, "--distance-decay"),
        ({"distance_decay": float("nan")}, "--distance-decay"),
    ],
)
def test_an_impossible_size_names_its_flag_and_writes_nothing(tmp_path, sizes, flag):
    with pytest.raises(InputError, match=flag):
        generate_project(tmp_path / "city", **sizes)
    assert list(tmp_path.iterdir()) == []


def test_the_shipped_tables_come_from_the_command_that_their_spec_records(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    flags = re.search("plan generate DIR (.*)", (SPECS / "shenzhen.yaml").read_text())[1]
    invoke("generate", tmp_path, *shlex.split(flags))
    for name in ("points.csv", "sites.csv", "demand.csv"):
        assert (tmp_path / name).read_text() == (SPECS / "shenzhen" / name).read_text()


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("shenzhen", (600, 60, 3)),
        ("shenzhen-business", (600, 30, 3)),
        ("shenzhen-whole", (6801, 148, 3)),
        ("small", (100, 15, 3)),
        ("new-mode", (100, 15, 4)),
    ],
)
def test_each_shipped_spec_loads_cleanly_and_says_that_it_is_synthetic(name, size):
    scenario = load_scenario(SPECS / f"{name}.yaml")
    assert (len(scenario.demand), len(scenario.sites), len(scenario.modes)) == size
    assert scenario.synthetic and scenario.warnings == ()


def test_a_new_project_asks_the_business_question_and_every_mode_saves_something(tmp_path):
    invoke("init", tmp_path)
    scenario, example = (
        load_scenario(tmp_path / "scenario.yaml"),
        load_scenario(SPECS / "shenzhen-business.yaml"),
    )
    for mode, model in zip(scenario.modes.values(), example.modes.values(), strict=True):
        assert mode.queue.fitted and mode.max_lead_time == 120
        assert (mode.label, mode.costs.keys(), mode.limits.keys()) == (
            model.label,
            model.costs.keys(),
            model.limits.keys(),
        )
    quick = load_scenario(tmp_path / "scenario.yaml", ["solve.gap=20%", "modes.*.queue=M/M/1"])
    assert all(plan.metrics["saving"] > 0 for plan in runtime.solve(quick, jobs=1).modes.values())


def test_init_never_replaces_a_file_unasked(tmp_path):
    (tmp_path / "demand.csv").write_text("mine")
    with pytest.raises(InputError, match="already holds demand.csv"):
        invoke("init", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    invoke("init", tmp_path, "--force")
    assert len(load_scenario(tmp_path / "scenario.yaml").demand) == 40


def test_validate_summarises_what_was_read(project):
    project.load(spec=SPEC.replace("air:", '"[red]a\\e[2J":'))
    settings = ["--set", "data.min_demand=10", "--set", "vehicles.drone.range=1"]
    output = invoke("validate", project.folder / "spec.yaml", *settings).stdout
    assert_says(output, "3 rows", "kept 2 pairs, dropped 1", "1,254 kg a day", "10.2 by 8.00 km")
    assert re.search(r"\[red\]a\\x1b\[2J +0.0%", output) and re.search("road +100.0%", output)
    assert "cannot carry 50.0%" in output


def test_bad_input_exits_2_with_escape_codes_spelt_out(project):
    project.problem(demand="origin,destination,kg_per_day\nA,[b]\x1b[31m,1\n")
    done = plan("validate", project.folder / "spec.yaml")
    assert (done.returncode, done.stdout) == (2, "")
    assert '"[b]\\x1b[31m"' in done.stderr and "Traceback" not in done.stderr


def test_a_plain_spec_needs_no_heavy_library():
    heavy = "{'pandas', 'shapely', 'pyarrow', 'openpyxl', 'charset_normalizer', 'scipy'}"
    code = f"import sys, dsl; dsl.load_scenario(sys.argv[1]); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, TOWN], text=True).strip() == "set()"
