"""A weighted sum of measures, as prices on a plan's decisions. The objective is one, and so is each limit."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dsl.geometry import Legs
from dsl.measures import MEASURES
from dsl.scenario import CostTerm, Floats, Mode, Sites


@dataclass(frozen=True, eq=False)
class Rates:
    vehicle: float
    hub: Floats  # for each site
    apron: Floats  # for each site
    empty_trip: Floats  # from site to site; 0 on forbidden legs
    trunk_kg: Floats  # for a kg from site to site, its share of the trip included; 0 on forbidden legs
    collection_kg_km: float
    distribution_kg_km: float


def rates_of(terms: Iterable[CostTerm], mode: Mode, sites: Sites, trunk: Legs) -> Rates:
    rate = dict.fromkeys(MEASURES, 0.0)
    by_site = {"hub": np.zeros(len(trunk.km)), "apron": np.zeros(len(trunk.km))}
    for term in terms:
        if term.per not in by_site:
            rate[term.per] += term.rate
        elif not mode.door_to_door:
            by_site[term.per] += term.rate if term.column is None else sites.columns[term.column]

    km = np.where(np.isfinite(trunk.km), trunk.km, 0.0)
    any_trip = rate["trip"] * (1 - np.eye(len(km))) + rate["vehicle_km"] * km
    return Rates(
        vehicle=rate["vehicle"],
        hub=by_site["hub"],
        apron=by_site["apron"],
        empty_trip=any_trip + rate["empty_km"] * km,
        trunk_kg=rate["kg"] + rate["trunk_kg_km"] * km + (any_trip + rate["loaded_km"] * km) / mode.pooling,
        collection_kg_km=rate["collection_kg_km"] + rate["access_kg_km"],
        distribution_kg_km=rate["distribution_kg_km"] + rate["access_kg_km"],
    )
