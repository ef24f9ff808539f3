"""A script that was written for the commands of version 0.1.0 still runs, and finds the fields it reads."""

import json

import pytest

from tests.released.support import DOORS, DRONES, SAVED, SPEC, field_paths, plan, read_csv, read_json

SOLVE = "--set solve.seed=1 --method auto --gap 1% --time-limit null --solver scip --jobs 1 --json"


def assert_same_columns(new, old):
    """Costs have a column only where a mode that was solved has them."""
    columns = [name for name in read_csv(old)[0] if name not in ("costs.wages", "costs.rides")]
    assert [name for name in read_csv(new)[0] if name in columns] == columns


def drone_fields(document):
    return field_paths(document | {"modes": {DRONES: document["modes"][DRONES]}})


def test_run(tmp_path):
    printed = json.loads(plan("run", SPEC, "--mode", DRONES, *SOLVE.split(), "--out", tmp_path).stdout)
    old = read_json(SAVED / "run" / "result.json")
    del old["modes"][DRONES]["analysis"]["against"], old["modes"][DRONES]["analysis"]["dominated_by"]

    assert printed == read_json(tmp_path / "result.json")
    assert drone_fields(old) <= drone_fields(printed)
    assert printed["modes"][DRONES]["cost"] == pytest.approx(old["modes"][DRONES]["cost"], rel=0.01)
    for name in ("comparison.csv", "hubs.csv", "routes.csv", "flows.csv"):
        assert_same_columns(tmp_path / name, SAVED / "run" / name)
    assert (tmp_path / "report.html").is_file()


def test_evaluate(tmp_path):
    flags = ["--network", SAVED / "run", "--mode", DRONES, "--set", "data.demand_scale=1.5"]
    printed = json.loads(plan("evaluate", SPEC, *flags, *SOLVE.split(), "--out", tmp_path).stdout)
    new, old = printed["modes"][DRONES], read_json(SAVED / "evaluate" / "result.json")["modes"][DRONES]

    assert new["fixed_network"] and old["regret"].keys() <= new["regret"].keys()
    assert new["cost"] == pytest.approx(old["cost"], rel=0.01)
    assert (
        read_json(tmp_path / "fresh" / "result.json")["modes"][DRONES]["cost"] == new["regret"]["fresh_cost"]
    )


def test_simulate(tmp_path):
    flags = "--arrivals parcels --fleet 6 --demand-scale 1 --seed 0 --replications 2 --days 2 --warm-up 1"
    arguments = [*flags.split(), "--mode", DRONES, "--jobs", 1, "--out", tmp_path, "--json"]
    printed = json.loads(plan("simulate", SAVED / "run", *arguments).stdout)
    old = read_json(SAVED / "run" / "simulation.json")

    assert printed == read_json(tmp_path / "simulation.json")
    assert drone_fields(old) <= drone_fields(printed)
    assert old["settings"].items() <= printed["settings"].items()


def test_sweep(tmp_path):
    flags = ["--vary", "pooling=12,-1", "--mode", DRONES, "--show", "cost", "--out", tmp_path]
    printed = json.loads(plan("sweep", SPEC, *flags, *SOLVE.split(), exit_code=3).stdout)
    old = field_paths(read_json(SAVED / "sweep" / "sweep.json"))

    assert printed == read_json(tmp_path / "sweep.json")
    assert {path for path in old if "too short" not in path} <= field_paths(printed)
    assert_same_columns(tmp_path / "sweep.csv", SAVED / "sweep" / "sweep.csv")
    assert (tmp_path / printed["points"][0]["folder"] / "result.json").is_file()


def test_sensitivity(tmp_path):
    flags = ["--key", "market_share", "--steps", "+10%", "--mode", DRONES, "--out", tmp_path]
    printed = json.loads(plan("sensitivity", SPEC, *flags, *SOLVE.split()).stdout)

    assert printed == read_json(tmp_path / "sensitivity.json")
    assert field_paths(read_json(SAVED / "sensitivity" / "sensitivity.json")) <= field_paths(printed)
    assert_same_columns(tmp_path / "sensitivity.csv", SAVED / "sensitivity" / "sensitivity.csv")


@pytest.mark.parametrize("command", ["sweep", "sensitivity"])
def test_a_study_still_takes_a_scheduler(command):
    assert "--scheduler ADDRESS" in plan(command, "--help").stdout


def test_validate_schema_compile_and_report(tmp_path):
    assert "valid" in plan("validate", SPEC, "--set", "pooling=6").stdout
    assert "market_share" in json.loads(plan("schema").stdout)["properties"]
    plan("compile", SPEC, "--mode", DOORS, "--set", "pooling=6", "--method", "auto", "--export", tmp_path)
    plan("report", SAVED / "run" / "result.json", "--out", tmp_path / "page.html")
    assert {file.suffix for file in tmp_path.iterdir()} == {".mps", ".lp", ".html"}


def test_init_and_generate(tmp_path):
    log, area = tmp_path / "orders.csv", tmp_path / "area.geojson"
    orders = (f"114.0,22.{50 + row},114.1,22.{60 - row},5\n" for row in range(10))
    log.write_text("origin_lon,origin_lat,destination_lon,destination_lat,kg\n" + "".join(orders))
    square = [[114, 22.5], [114.2, 22.5], [114.2, 22.7], [114, 22.7], [114, 22.5]]
    area.write_text(json.dumps({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [square]}}))
    sizes = "--points 12 --sites 4 --pairs 10 --hubs 2 --seed 1"
    commands = {
        "town": ["init"],
        "log": ["init", "--orders", log],
        "city": ["generate", *sizes.split(), "--area", area],
    }
    for name, command in commands.items():
        plan(*command, tmp_path / name, "--force")
        assert "valid" in plan("validate", tmp_path / name / "scenario.yaml").stdout
