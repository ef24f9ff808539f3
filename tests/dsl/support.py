"""A three-point project that each test bends in one way."""

import io
import json
from dataclasses import asdict

import numpy as np
import openpyxl
import pytest

from dsl import InputError, load_scenario
from dsl.stored import scenario_from_dict, scenario_to_dict

SPEC = """\
version: 1
data:
  points: points.csv
  demand: demand.csv
market_share: 0.5
vehicles:
  drone: {speed: 54, range: 15, payload: 12}
  bike: {speed: 20}
modes:
  air:
    network: hub_and_spoke
    vehicle: drone
    access: {vehicle: bike, range: 5}
    hubs:
      max: 2
    costs:
      fleet: {per: vehicle, rate: 70}
  road:
    network: door_to_door
    vehicle: bike
    costs:
      wages: {per: vehicle, rate: 200}
"""
POINTS = "id,x,y\nA,0,0.5\nB,10.25,0\nC,0,8\n"
GEOGRAPHIC = "id,lon,lat\nA,114.0,22.5\nB,114.1,22.5\nC,114.0,22.6\n"
DEMAND = "origin,destination,kg_per_day\nA,B,1234.5\nB,A,20\nA,C,7.25\n"


class Project:
    """Keyword arguments name tables: each is written as NAME.csv, and set as data.NAME."""

    def __init__(self, folder):
        self.folder = folder

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def load(self, *settings, spec=SPEC, **tables):
        first = ["data.points=null", "data.demand=null"] if "orders" in tables else []
        for name, content in ({"points": POINTS, "demand": DEMAND} | tables).items():
            path = self.write(f"{name}.csv", content)
            if name not in ("points", "demand"):
                first.append(f"{'vehicles.bike' if name == 'distances' else 'data'}.{name}={path}")
        return load_scenario(self.write("spec.yaml", spec), [*first, *settings])

    def problems(self, *settings, **files):
        with pytest.raises(InputError) as caught:
            self.load(*settings, **files)
        return [problem.replace(f"{self.folder}/", "") for problem in caught.value.problems]

    def problem(self, *settings, **files):
        (only,) = self.problems(*settings, **files)
        return only

    def warnings(self, *settings, **files):
        return "\n".join(self.load(*settings, **files).warnings).replace(f"{self.folder}/", "")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def pairs(scenario):
    rows = scenario_to_dict(scenario)["data"]["demand"]
    return {(row["origin"], row["destination"]): row["kg_per_day"] for row in rows}


def stored_again(scenario):
    """The scenario after a trip through strict JSON, which must change nothing."""
    again = scenario_from_dict(json.loads(json.dumps(scenario_to_dict(scenario), allow_nan=False)))
    np.testing.assert_equal(asdict(again), asdict(scenario) | {"warnings": ()})
    return again


def assert_says(message, *parts):
    assert [part for part in parts if part not in message] == [], message
