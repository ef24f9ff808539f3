import json
from dataclasses import asdict

import jsonschema
import numpy as np
import pytest

from dsl import InputError, load_scenario
from dsl.findings import Findings
from dsl.schema import spec_schema
from dsl.spec.nodes import Origin, read_yaml
from dsl.stored import scenario_from_dict, scenario_to_dict
from tests.helpers import ROOT


@pytest.fixture
def scenario(project):
    return project.load(
        *("data.busiest_sites=2", "data.demand_scale=1.1", "data.noise={spread: 0.3}", "data.synthetic=true"),
        *("modes.air.costs.rent={per: hub, rate: {column: rent}}", "modes.air.hubs.aprons=[4]"),
        *("modes.air.queue={model: M/G/c, scv: 2, servers: 2}", "modes.road.queue={formula: rho^2}"),
        *("modes.air.limits.cap={per: trip, max: 50}", "modes.air.max_lead_time=1 h", "pooling=2 lb"),
        *("modes.road.same_pairs_as=air", "description='007'", "vehicles.drone.drain_to_charge=0.5"),
        "solve={time_limit: 5, seed: 3, solver_options: {limits/nodes: 9}, refinement: {min_spacing: 0.01}}",
        sites="id,name,x,y,status,max_aprons,rent\n007,[b]Port,1,1,open,4,9\nB,,,,,,3\nS,,5,5,closed,,\n",
        distances="from,to,km,minutes\nA,007,2,\nB,A,12,30\nA,B,,\nA,S,9,\nC,A,9,\n",
    )


def test_a_stored_scenario_comes_back_exactly(scenario):
    stored = json.loads(json.dumps(scenario_to_dict(scenario), allow_nan=False))
    np.testing.assert_equal(asdict(scenario_from_dict(stored)), asdict(scenario))
    assert stored == scenario_to_dict(scenario)


def test_a_stored_scenario_is_itself_a_spec(scenario, project):
    stored = scenario_to_dict(scenario)
    jsonschema.validate(stored, spec_schema())
    assert scenario_to_dict(load_scenario(project.write("again.json", json.dumps(stored)))) == stored


def test_a_stored_scenario_is_checked_and_reads_no_file(scenario, project):
    stored = scenario_to_dict(scenario)
    with pytest.raises(InputError, match="market_share is 7"):
        scenario_from_dict(stored | {"market_share": 7})
    stored["data"]["demand"] = str(project.folder / "demand.csv")
    with pytest.raises(InputError, match="names a file"):
        scenario_from_dict(stored)


@pytest.mark.parametrize("path", sorted((ROOT / "specs").glob("*.yaml")), ids=lambda path: path.name)
def test_an_editor_accepts_each_shipped_spec_as_it_is_written(path):
    written = read_yaml(path.read_text(), Origin(path.name, path.parent), Findings()).plain()
    assert list(jsonschema.Draft202012Validator(spec_schema()).iter_errors(written)) == []


def test_an_editor_still_sees_missing_and_unknown_keys():
    validator = jsonschema.Draft202012Validator(spec_schema())
    assert not validator.is_valid({"version": 1})
    assert not validator.is_valid({"extends": "a.yaml", "modes": {"air": {"hubs": {"maxx": 1}}}})
