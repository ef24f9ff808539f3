"""A project on a synthetic city."""

from pathlib import Path

from runtime.projects.area import read_area
from runtime.projects.city import DISTANCE_DECAY, PROFILE_PAIRS, PROFILE_POINTS, PROFILE_SITES, synthetic_city
from runtime.projects.project import (
    PAPER_SHARE,
    SPEC_FILE,
    Draft,
    demand_tables,
    starting_share,
    write_project,
)

_DATA = (
    "synthetic: true  # every output says so; remove this when the tables are your own",
    "points: points.csv  # id, and lon, lat or planar x, y in km",
    "sites: sites.csv  # candidate hubs: the id of a point, or an id with coordinates",
    "demand: demand.csv  # origin, destination, kg_per_day",
    "# busiest_pairs: 600  # keep fewer pairs and sites for a quicker run",
    "# busiest_sites: 60",
)


def generate_project(
    folder: Path,
    *,
    points: int = PROFILE_POINTS,
    sites: int | None = None,
    pairs: int | None = None,
    hubs: int | None = None,
    seed: int = 0,
    area: Path | None = None,
    distance_decay: float = DISTANCE_DECAY,
    overwrite: bool = False,
    business: bool = False,
) -> Path:
    """Writes the tables and a spec, and gives the spec's path. Sizes left out follow from the others.

    The spec asks the paper's question, or with `business` a planner's.
    """
    if sites is None:
        sites = max(round(points * PROFILE_SITES / PROFILE_POINTS), min(points, 8))
    if pairs is None:
        pairs = max(1, min(round(points * PROFILE_PAIRS / PROFILE_POINTS), points**2 // 8))
    city = synthetic_city(points, sites, pairs, seed, read_area(area) if area else (), distance_decay)
    hubs = hubs or max(2, min(sites, round(2 * sites**0.5)))
    command = (
        f"plan generate DIR --points {points} --sites {sites} --pairs {pairs} --hubs {hubs} --seed {seed}"
    )
    heading = ["A synthetic city: its stations and demand are made up. They come from", f"  {command}"]
    if distance_decay != DISTANCE_DECAY:
        heading[-1] += f" --distance-decay {distance_decay}"
    if area:
        heading[-1] += f" --area {area.name}"
    draft, tables = Draft("Synthetic city", heading, _DATA, hubs), demand_tables(city.points, city.demand)
    tables["sites.csv"] = "id\n" + "".join(f"{city.points.ids[site]}\n" for site in city.sites)
    trial = draft.load(tables)
    # Where no drone has a route, no share helps, and `plan run` explains why.
    spec = draft.business_spec(trial) if business else draft.paper_spec(starting_share(trial) or PAPER_SHARE)
    return write_project(folder, {**tables, SPEC_FILE: spec}, overwrite)


def example_project(folder: Path, overwrite: bool = False) -> Path:
    """A town small enough to read through, which solves in seconds."""
    return generate_project(folder, points=24, sites=8, pairs=40, hubs=4, overwrite=overwrite, business=True)
