"""Which OpenStreetMap ways a car or a bike may use, and in which direction."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

_MAIN = frozenset({"motorway", "trunk", "primary", "secondary"})
_STREETS = frozenset(
    {"trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "living_street", "service"}
    | {"road"}
)
# A courier is delivering, so `destination` and `delivery` let it in.
_ALLOWED = frozenset({"yes", "designated", "permissive", "destination", "delivery", "customers", "official"})
_BARRED = frozenset(
    {"no", "private", "permit", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
    | {"dismount", "use_sidepath"}
)
_NOT_BUILT = frozenset({"construction", "proposed", "abandoned", "razed", "disused", "platform", "steps"})


class Tags(Protocol):
    def get(self, key: str, /) -> str | None: ...


class Direction(IntEnum):
    BACKWARD = -1
    BOTH = 0
    FORWARD = 1


_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), Direction.FORWARD),
    **dict.fromkeys(("-1", "reverse"), Direction.BACKWARD),
    **dict.fromkeys(("no", "false", "0"), Direction.BOTH),
}


@dataclass(frozen=True)
class Profile:
    highways: frozenset[str]  # open unless a tag closes them; any other needs a tag for this very vehicle
    classes: tuple[str, ...]  # the vehicle's own access keys, the narrowest first
    is_bicycle: bool = False

    def direction(self, tags: Tags) -> Direction | None:
        """How a way may be travelled; None if it may not."""
        highway = kind_of(tags)
        if highway in _NOT_BUILT or tags.get("area") == "yes" or not self._has_access(highway, tags):
            return None
        if self.is_bicycle and (own := _bicycle_direction(tags)) is not None:
            return own
        if (oneway := tags.get("oneway") or "") in _ONE_WAY:
            return _ONE_WAY[oneway]
        if oneway == "reversible":  # it changes with the hour
            return None
        implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
        return Direction.FORWARD if implied else Direction.BOTH

    def _has_access(self, highway: str, tags: Tags) -> bool:
        usual = highway in self.highways and not (self.is_bicycle and tags.get("motorroad") == "yes")
        for key in (*self.classes, "vehicle", "access"):
            if (value := tags.get(key)) is not None:
                values = {word.strip() for word in value.split(";")}
                if values & _ALLOWED:
                    return usual or key in self.classes
                if values & _BARRED:
                    return False
        return usual


PROFILES = {
    "car": Profile(_STREETS | {"motorway"}, ("motorcar", "motor_vehicle")),
    "bike": Profile(_STREETS | {"cycleway", "path", "track"}, ("bicycle",), is_bicycle=True),
}


def kind_of(tags: Tags) -> str:
    return (tags.get("highway") or "").removesuffix("_link")


def is_main(tags: Tags) -> bool:
    return tags.get("highway") in _MAIN


def _bicycle_direction(tags: Tags) -> Direction | None:
    lanes = (tags.get(key) or "" for key in ("cycleway", "cycleway:left", "cycleway:right"))
    contraflow = Direction.BOTH if any(lane.startswith("opposite") for lane in lanes) else None
    return _ONE_WAY.get(tags.get("oneway:bicycle") or "", contraflow)
