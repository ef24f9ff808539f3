"""Applies the selection keys of `data`, in their documented order."""

import numpy as np

from dsl.data.places import Candidates
from dsl.findings import counted
from dsl.geometry import straight_km
from dsl.scenario import Demand, DemandTotals, Flags, Floats, Indices, Places, Sites
from dsl.spec.document import Spec

_NEIGHBOURS = 8


def select(
    spec: Spec, points: Places, candidates: Candidates, tables: list[Demand]
) -> tuple[Sites, list[Demand], DemandTotals | None]:
    """`tables` are `data.demand` and the forecasts' own, over the same pairs. All keep the same ones."""
    data, steps, everything = spec.values["data"], spec.findings.steps, tables[0].kg_per_day
    # A pair counts with the most that any table gives it, so that what one forecast adds is not lost.
    demand = Demand(
        tables[0].origin, tables[0].destination, np.max([each.kg_per_day for each in tables], axis=0)
    )
    kept = np.arange(len(demand))
    for key, unit in (("min_demand", "kg a day"), ("min_distance", "km")):
        if key in data and len(kept):
            size = (demand.kg_per_day if key == "min_demand" else pair_km(points, demand))[kept]
            # The margin keeps a pair that is exactly at the threshold, whatever rounding did to its sum.
            kept = _keep_pairs(demand, kept, size >= data[key] * (1 - 1e-12), key, steps)
            if not len(kept):
                spec.refuse(
                    ("data", key),
                    f"is {data[key]:g} {unit}, which drops every pair. The most is {size.max():,.4g}.",
                )
    if (scale := spec.get("data", "demand_scale")) != 1:
        demand = demand.scaled(scale)
        steps.append(f"demand_scale: multiplied demand by {scale:g}")
    sites = _select_sites(spec, points, candidates, demand.subset(kept))
    if "busiest_pairs" in data:
        busiest = _top(_round_trip_kg(demand.subset(kept), len(points)), data["busiest_pairs"])
        kept = _keep_pairs(demand, kept, busiest, "busiest_pairs", steps)
    if len(kept) and not everything[kept].any():
        spec.refuse(("data",), "keeps only pairs of the forecasts' own tables. Select more pairs.")
    tables = [table.subset(kept).scaled(scale) for table in tables]
    if noise := data.get("noise"):
        random = np.random.Generator(np.random.PCG64(spec.get("data", "noise", "seed")))
        factors = random.uniform(1 - noise["spread"], 1 + noise["spread"], len(kept))
        tables = [table.scaled(factors) for table in tables]
        steps.append(f"noise: moved each pair by up to {noise['spread']:.0%}")
    return sites, tables, _before_selection(spec, everything, kept, scale)


def _before_selection(spec: Spec, kg: Floats, kept: Indices, scale: float) -> DemandTotals | None:
    if earlier := spec.get("data", "before_selection"):
        return DemandTotals(earlier["kg_per_day"] * scale, earlier["pairs"])
    pairs = int(np.count_nonzero(kg))
    return DemandTotals(float(kg.sum()) * scale, pairs) if np.count_nonzero(kg[kept]) < pairs else None


def pair_km(points: Places, demand: Demand) -> Floats:
    return straight_km(
        points.coordinates[demand.origin], points.coordinates[demand.destination], points.geographic
    )


def _keep_pairs(demand: Demand, pairs: Indices, kept: Flags, key: str, steps: list[str]) -> Indices:
    dropped = f"{int((~kept).sum()):,} with {demand.kg_per_day[pairs[~kept]].sum():,.0f} kg a day"
    steps.append(f"{key}: kept {counted(int(kept.sum()), 'pair')}, dropped {dropped}")
    return pairs[kept]


def _top(merit: Floats, count: int) -> Flags:
    """Ties go in table order. Without the rounding, the order of a sum could break them."""
    mantissa, exponent = np.frexp(merit)
    kept = np.zeros(len(merit), dtype=bool)
    kept[np.argsort(-np.ldexp(mantissa.round(12), exponent), kind="stable")[:count]] = True
    return kept


def _round_trip_kg(demand: Demand, points: int) -> Floats:
    low, high = np.minimum(demand.origin, demand.destination), np.maximum(demand.origin, demand.destination)
    _, both_ways = np.unique(low * points + high, return_inverse=True)
    return np.bincount(both_ways, demand.kg_per_day).astype(float)[both_ways] * np.where(
        low == high, 2.0, 1.0
    )


def _select_sites(spec: Spec, points: Places, candidates: Candidates, demand: Demand) -> Sites:
    sites, kept = candidates.sites, ~candidates.closed
    forced, count = int(sites.forced_open.sum()), spec.values["data"].get("busiest_sites")
    if forced or candidates.closed.any():
        spec.findings.steps.append(
            f"status: {counted(forced, 'site')} forced open, {int((~kept).sum()):,} closed"
        )
    if not kept.any():
        spec.refuse(("data", "sites"), "has only closed sites. Clear the status of some.")
    if count is not None and count < kept.sum():
        volume = sum(
            np.bincount(end, demand.kg_per_day, len(points)) for end in (demand.origin, demand.destination)
        )
        merit = np.where(sites.forced_open, np.inf, np.asarray(volume)[_nearest_points(sites, points)])
        before, kept = int(kept.sum()), _top(np.where(kept, merit, -1), max(count, forced))
        spec.findings.steps.append(
            f"busiest_sites: kept {counted(int(kept.sum()), 'site')}, dropped {before - kept.sum():,}"
        )
        if forced > count:
            spec.warn(
                ("data", "busiest_sites"), f"is {count}, but all {forced} open sites are kept. Raise it."
            )
    return sites.subset(np.flatnonzero(kept))


def _nearest_points(sites: Sites, points: Places) -> Indices:
    """A site that is a point is its own nearest. Of equally near points, the first in the table counts."""
    position = {place: row for row, place in enumerate(points.ids)}
    nearest = np.array([position.get(site, -1) for site in sites.ids], dtype=np.intp)
    if (apart := nearest < 0).any():
        from scipy.spatial import KDTree

        ranks = list(range(1, min(_NEIGHBOURS, len(points)) + 1))
        gaps, rows = KDTree(_cartesian(points)).query(_cartesian(sites)[apart], k=ranks)
        nearest[apart] = np.where(gaps <= gaps[:, :1] * (1 + 1e-9), rows, len(points)).min(axis=1)
    return nearest


def _cartesian(places: Places) -> Floats:
    """Chords rank places as great circles do."""
    if not places.geographic:
        return places.coordinates
    lon, lat = np.radians(places.coordinates).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
