"""No-fly zones, roads and the backdrop."""

from dsl.scenario import Places, Sites
from dsl.scenario.geography import Area
from dsl.spec.document import Spec


def read_geography(spec: Spec, points: Places, sites: Sites) -> tuple[Sites, tuple[Area, ...]]:
    """Puts each vehicle's zones and roads in `spec.values`. Gives the sites, named, and the backdrop."""
    vehicles = spec.values["vehicles"].values()
    if not (spec.get("data", "backdrop") or any(vehicle.keys() & {"avoid", "roads"} for vehicle in vehicles)):
        return sites, ()
    from dsl.geography.reading import read_all  # only such specs wait for shapely

    return read_all(spec, points, sites)
