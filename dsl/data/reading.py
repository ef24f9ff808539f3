"""Reads every table that a spec names. One table's faults do not hide another's."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

from dsl.data.demand import read_demand
from dsl.data.distances import Distances, read_distances
from dsl.data.ids import Ids
from dsl.data.pair_details import PairDetails, joined, pair_details
from dsl.data.places import SITE_COLUMNS, Candidates, Points, every_point, read_points, read_sites
from dsl.data.selection import select
from dsl.data.weights import Scales
from dsl.errors import InputError
from dsl.findings import counted, shown
from dsl.scenario import Demand, DemandTotals, Places, Sites
from dsl.spec.days import periods_to_split
from dsl.spec.document import Spec
from dsl.spec.terms import site_columns
from dsl.tables.columns import column_key
from dsl.tables.frames import Frame
from dsl.tables.source import FileSource, FrameSource, InlineSource, Source

_TABLE_OPTIONS = ("sheet", "columns", "encoding", "decimal", "units", "crs")


@dataclass(frozen=True, eq=False)
class Data:
    points: Places
    sites: Sites
    demand: Demand
    distances: dict[str, Distances]  # by vehicle, between the places that were kept
    forecasts: dict[str, Demand]  # their own tables, over the pairs of `demand`
    before_selection: DemandTotals | None


def read_data(spec: Spec) -> Data:
    """Raises every error found so far, the spec's own included."""
    _check_tables_given(spec)
    details = pair_details(spec)
    points, demand = (
        _from_orders(spec) if "orders" in spec.values.get("data", {}) else _from_tables(spec, details)
    )
    own = _own_demand(spec, points, replace(details, needs_rates=False))
    candidates = _candidates(spec, points)
    places = [points.places, candidates.sites] if points and candidates else []
    distances: dict[str, Distances] = {}
    for name, vehicle in spec.values.get("vehicles", {}).items():
        if vehicle.get("distances") and (source := _source(spec, "vehicles", name, "distances")):
            with spec.findings.gathering():
                speed, detour = (spec.get("vehicles", name, key) for key in ("speed", "detour"))
                distances[name] = read_distances(source, places, speed, detour, spec.findings)
    if demand is not None and not len(demand):
        spec.refuse(("data",), "has no pair with positive demand. Give at least one.")
    if spec.findings.errors or points is None or candidates is None or demand is None:
        raise spec.findings.as_error()
    sites, (demand, *selected), totals = select(spec, points.places, candidates, joined(spec, demand, own))
    spec.findings.raise_errors()
    kept = {*points.places.ids, *sites.ids}
    for name, legs in distances.items():
        distances[name] = {ends: leg for ends, leg in legs.items() if kept.issuperset(ends)}
    return Data(points.places, sites, demand, distances, dict(zip(own, selected, strict=True)), totals)


def _check_tables_given(spec: Spec) -> None:
    data = spec.values.get("data", {})
    for name in ("points", "demand"):
        if name == "demand" and name in data and "orders" in data:
            spec.refuse(
                ("data", name), f"cannot go with data.orders, which takes its place. Write {name}: null."
            )
        elif (
            name not in data
            and "orders" not in data
            and spec.intact("data", name)
            and spec.intact("data", "orders")
        ):
            spec.refuse(
                ("data", name), "is missing. Give the tables points and demand, or an order log as orders."
            )


def _source(spec: Spec, *path: str) -> Source | None:
    """None where the spec names no table, or names it wrongly."""
    table: Any = spec.values
    for key in path:
        table = table.get(key) if table else None
    if table is None or not spec.intact(*path):
        return None
    if isinstance(table, list):
        return InlineSource(table, spec.place(*path), lambda number: spec.place(*path, number - 1))
    if spec.root is None:
        spec.refuse(path, "names a file, where a stored scenario holds its rows. Solve the spec again.")
        return None
    table = {"file": table} if isinstance(table, str) else table
    options = {key: table[key] for key in _TABLE_OPTIONS if key in table}
    if isinstance(table["file"], Frame):
        for key in ("sheet", "encoding"):  # of a file that the DataFrame has replaced
            options.pop(key, None)
        return FrameSource(table["file"], spec.place(*path), **options)
    return FileSource(Path(table["file"]), spec.place(*path), **options)


def _points(spec: Spec) -> Points | None:
    if source := _source(spec, "data", "points"):
        with spec.findings.gathering():
            return read_points(source, spec.findings, check=spec.root is not None)
    return None


def _scales(spec: Spec) -> Scales:
    """`demand_scale`, and then each value of it that `extends` or `--set` replaced."""
    if "demand_scale" not in spec.values.get("data", {}):
        return ()
    scales, node = [spec.get("data", "demand_scale")], spec.node("data", "demand_scale")
    while node and (node := node.replaces):
        scales += [node.value] if isinstance(node.value, int | float) else []
    return scales


def _from_tables(spec: Spec, details: PairDetails) -> tuple[Points | None, Demand | None]:
    points, demand = _points(spec), None
    if source := _source(spec, "data", "demand"):
        with spec.findings.gathering():
            demand = read_demand(
                source, points.ids if points else None, spec.findings, details, _scales(spec)
            )
    return points, demand


def _own_demand(spec: Spec, points: Points | None, details: PairDetails) -> dict[str, Demand]:
    own = {}
    for name in spec.values.get("forecasts", {}):
        if source := _source(spec, "forecasts", name, "demand"):
            with spec.findings.gathering():
                own[name] = read_demand(
                    source, points.ids if points else None, spec.findings, details, _scales(spec)
                )
    return {name: demand for name, demand in own.items() if demand is not None}


def _from_orders(spec: Spec) -> tuple[Points | None, Demand | None]:
    from dsl.data.hours import check_hours, kg_by_hour  # a spec without a log is spared these imports
    from dsl.data.orders import LogOptions, read_orders
    from dsl.data.zones import daily_demand, group_into_zones

    source, points = _source(spec, "data", "orders"), _points(spec)
    if source is None or ("points" in spec.values["data"] and not (points and points.sound)):
        return None, None
    with spec.findings.gathering():
        options = LogOptions(points, spec.get("data", "orders", "days"), _time_zone(spec), _scales(spec))
        orders = read_orders(source, options, spec.findings)
        table, periods = spec.values["data"]["orders"], periods_to_split(spec)
        check_hours(spec, orders, periods)
        spec.findings.kg_by_hour = kg_by_hour(orders)
        if points and orders.stops and not (isinstance(table, dict) and "zone_size" in table):
            return points, daily_demand(orders, *orders.stops, periods)
        zone_size = spec.get("data", "orders", "zone_size")
        zones, ends = group_into_zones(orders, zone_size)
        demand = daily_demand(orders, *ends, periods)
        spec.findings.steps.append(
            f"orders: grouped into {counted(len(zones), 'zone')} of {zone_size:g} km, "
            f"giving {counted(len(demand), 'pair')}"
        )
        return Points(zones, Ids(zones.ids, f"the zones of {orders.name}")), demand
    return None, None


def _time_zone(spec: Spec) -> tzinfo | None:
    from dsl.data.times import read_time_zone

    path = ("data", "orders", "time_zone")
    try:
        return None if spec.get(*path) is None else read_time_zone(spec.get(*path))
    except InputError as error:
        spec.refuse(path, f"is {shown(spec.get(*path))}, which {error}")
        return None


def _candidates(spec: Spec, points: Points | None) -> Candidates | None:
    has_table = "sites" in spec.values.get("data", {}) or not spec.intact("data", "sites")
    named = _named_columns(spec, has_table)
    if source := _source(spec, "data", "sites"):
        with spec.findings.gathering():
            return read_sites(source, points, named, spec.findings, check=spec.root is not None)
    return every_point(points.places) if points and not has_table else None


def _named_columns(spec: Spec, has_table: bool) -> dict[str, bool]:
    columns: dict[str, bool] = {}
    for path, column, needed in site_columns(spec):
        if not has_table:
            spec.refuse(
                path, f"names the column {shown(column)} of data.sites, which is not given. Add the table."
            )
        elif not column.strip() or column_key(column) in map(column_key, SITE_COLUMNS):
            spec.refuse(
                path, f"names the column {shown(column)}, which has another use. Add one for these numbers."
            )
        else:
            columns[column] = needed or columns.get(column, False)
    return columns
