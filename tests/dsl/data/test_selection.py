import csv
import math

import numpy as np
import pytest

from dsl import load_scenario
from tests.dsl.support import assert_says, pairs
from tests.helpers import SHARED, needs_shared


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize("seed", range(20))
def test_selection_matches_a_plain_reading_of_the_format(project, seed):
    random = np.random.default_rng(seed)
    points = {f"P{n}": tuple(random.integers(0, 12, 2).tolist()) for n in range(7)}
    rows = [(f"P{o}", f"P{d}", kg) for o, d, kg in random.integers(0, [7, 7, 4], (50, 3)).tolist()]
    sites = [
        (f"S{n}", *random.integers(0, 12, 2).tolist(), status)
        for n, status in enumerate(random.permutation(["open", "closed", *[""] * 5]))
    ]
    scenario = project.load(
        *("data.min_demand=2", "data.min_distance=3", "data.demand_scale=1.5", "data.busiest_sites=3"),
        *("data.busiest_pairs=6", f"data.noise={{spread: 20%, seed: {seed}}}"),
        points=table("id,x,y", [(place, *where) for place, where in points.items()]),
        demand=table("origin,destination,kg_per_day", rows),
        sites=table("id,x,y,status", sites),
    )

    total = {}
    for origin, destination, kg in rows:
        total[origin, destination] = total.get((origin, destination), 0) + kg
    total = {
        (o, d): 1.5 * kg for (o, d), kg in total.items() if kg >= 2 and math.dist(points[o], points[d]) >= 3
    }

    def rank(site):
        nearest = min(points, key=lambda place: math.dist(points[place], site[1:3]))
        return site[3] != "open", -sum(kg for pair, kg in total.items() if nearest in pair)

    busiest = sorted((site for site in sites if site[3] != "closed"), key=rank)[:3]
    assert list(scenario.sites.ids) == [site[0] for site in sites if site in busiest]
    top = sorted(total, key=lambda pair: -total[pair] - total.get(pair[::-1], 0))[:6]
    noise = np.random.Generator(np.random.PCG64(seed))
    expected = [
        (pair, pytest.approx(kg * noise.uniform(0.8, 1.2))) for pair, kg in total.items() if pair in top
    ]
    assert list(pairs(scenario).items()) == expected


def test_counts_above_the_tables_size_keep_everything(project):
    scenario = project.load("data.busiest_pairs=99", "data.busiest_sites=99")
    assert (len(scenario.demand), len(scenario.sites)) == (3, 3)


def test_every_open_site_outlasts_busiest_sites(project):
    scenario = project.load("data.busiest_sites=1", sites="id,status\nA,\nB,open\nC,open\n")
    assert scenario.sites.ids == ("B", "C")


def test_a_threshold_that_drops_every_pair_says_what_would_not(project):
    assert_says(project.problem("data.min_distance=500"), "min_distance is 500 km", "10.26")


@needs_shared
def test_every_public_case_loads_without_a_warning():
    with (SHARED / "cases" / "reference.csv").open() as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if not row["case"].startswith("city") or "600-60-10" in row["case"]
        ]
    scenarios = [
        load_scenario(SHARED / "cases" / row["spec"], [*filter(None, row["set"].split("|"))]) for row in rows
    ]
    assert all(row["mode"] in scenario.modes for row, scenario in zip(rows, scenarios, strict=True))
    assert {warning for scenario in scenarios for warning in scenario.warnings} == set()
