"""Scenarios, plans and readers that the tests of output share."""

import csv
import json
from dataclasses import replace
from html.parser import HTMLParser

import yaml

from runtime.results.result import ModeResult
from tests.helpers import TOWN

DRONES, COURIERS, DOORS = "H&S-D&C", "H&S-C", "D2D-C"
SCRIPT = "</script><script>window.hacked=1</script>"
LINK = '<a href="x"><b>%{x}</b></a>'
NAMES = ("深圳北站", "=1+1", SCRIPT, LINK, "[red]x[/blue]", "@SUM(A1)", '"a", b', "<!--", "福田 口岸")
AIR, ROAD, GROUNDED = "无人机 <b>&amp;", "=2+2 [/x]", "too short"
TERM = "-<img src=x onerror=window.hacked=1>"
FALLBACK = [
    "market_share=0",
    "fallback={label: Taxis, vehicle: courier, costs: {rides: {per: kg_km, rate: 0.6}}}",
]


def awkward_spec(folder):
    """The town in lon/lat, with names that a terminal, page or spreadsheet might act on."""
    spec = yaml.safe_load(TOWN.read_text())
    points = [
        {
            "id": row["id"],
            "name": name,
            "lon": 114 + float(row["x"]) / 102.7,
            "lat": 22.6 + float(row["y"]) / 111.2,
        }
        for row, name in zip(read_csv(TOWN.with_name("points.csv")), NAMES, strict=True)
    ]
    tables = {name: str(TOWN.with_name(f"{name}.csv")) for name in ("sites", "demand")}
    air, road = spec["modes"][DRONES], spec["modes"][DOORS]
    air["costs"][TERM] = air["costs"].pop("flights")
    spec["vehicles"]["hopper"] = {"speed": 50, "range": 0.1}
    spec |= {
        "name": f"小镇 {SCRIPT}",
        "currency": "<i>¥",
        "data": {"points": points, "synthetic": True, **tables},
        "modes": {AIR: air, ROAD: road, GROUNDED: air | {"vehicle": "hopper"}},
    }
    path = folder / "awkward.yaml"
    path.write_text(json.dumps(spec, ensure_ascii=False), encoding="utf-8")
    return path


def priced(cost, minutes, bound=None, kg=100.0):
    """A plan that has only its headline figures."""
    metrics = {
        "cost_per_kg": cost / kg,
        "lead_time_min": minutes,
        "served_kg_per_day": kg,
        "parcel_lead_time_min": minutes,
    }
    return ModeResult("feasible", "finished", "auto", 1.0, cost, bound, fleet=1, metrics=metrics)


def with_modes(result, plans):
    """The result with other plans, each for a copy of its first mode."""
    first = next(iter(result.scenario.modes.values()))
    modes = {name: replace(first, name=name) for name in plans}
    return replace(result, scenario=replace(result.scenario, modes=modes), modes=plans)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def flowing(text):
    """The text without its line breaks and padding."""
    return " ".join(text.split())


class ReadPage(HTMLParser):
    """A page's visible text, its tags, and its figures by title."""

    def __init__(self, path):
        super().__init__()
        self.figures, self.tags, self._texts, self._title = {}, [], [], None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = flowing(" ".join(self._texts))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if "plot" in (self.tags[-1][1].get("class") or "").split():
            self._title = self.tags[-1][1]["aria-label"]

    def handle_data(self, data):
        if self.cdata_elem not in ("script", "style"):
            self._texts.append(data)
        elif self.tags[-1][1].get("type") == "application/json":
            self.figures.setdefault(self._title, json.loads(data))
