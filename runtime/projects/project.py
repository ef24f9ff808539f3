"""Writes a new project: a commented spec, and the tables beside it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from jinja2 import Environment, PackageLoader

from dsl import InputError, Scenario, load_scenario
from dsl.scenario import Demand, Places
from dsl.spec.layers import SPEC_FILE
from runtime.files import prepare_folder, write_atomically
from runtime.projects.coverage import busiest_leg_kg, round_share_down, workable_share
from runtime.text import printable

PAPER_SHARE = 0.2
_POOLINGS_KG = (12, 8, 6, 4, 2)  # a trip for each kg costs more than the fallback
_LONGEST_WAIT_MINUTES = 90  # which leaves half an hour of a two-hour promise for the way


@dataclass(frozen=True)
class Draft:
    """What differs between one new spec and another."""

    name: str
    heading: Sequence[str]  # comment lines
    data: Sequence[str]  # the lines of the `data` block
    hubs: int
    time_limit: int | None = None
    day: Sequence[str] = ("operating_hours: 12  # paper",)  # the lines that give the hours, or the periods

    def paper_spec(self, share: float = PAPER_SHARE) -> str:
        """Each mode must carry a share of the demand."""
        reason = "paper" if share >= PAPER_SHARE else f"about what {self.hubs} drone hubs reach here"
        return self._render("paper", share=share, share_reason=reason)

    def business_spec(self, trial: Scenario) -> str:
        """Each mode carries what pays against a fallback. `trial` has the demand to size its batches by."""
        pooling, door_pooling = starting_poolings(trial)
        return self._render("business", pooling=pooling, door_pooling=door_pooling)

    def _render(self, kind: str, **values: object) -> str:
        templates = Environment(loader=PackageLoader(__package__), keep_trailing_newline=True)
        return templates.get_template(f"{kind}.yaml.j2").render(
            name=quoted(self.name),
            heading="\n".join(f"# {printable(line)}" for line in self.heading),
            data="\n".join(f"  {line}" for line in self.data),
            day="\n".join(self.day),
            hubs=self.hubs,
            time_limit=self.time_limit,
            **values,
        )

    def load(self, tables: Mapping[str, str]) -> Scenario:
        """The scenario that this would be, without writing into the project's folder."""
        with TemporaryDirectory() as scratch:
            for name, text in {**tables, SPEC_FILE: self.paper_spec()}.items():
                Path(scratch, name).write_text(text, encoding="utf-8")
            return load_scenario(Path(scratch, SPEC_FILE))


def demand_tables(points: Places, demand: Demand) -> dict[str, str]:
    """points.csv and demand.csv, for ids that need no quoting."""
    ids = points.ids
    places = zip(ids, points.coordinates.tolist(), strict=True)
    pairs = zip(demand.origin.tolist(), demand.destination.tolist(), demand.kg_per_day.tolist(), strict=True)
    return {
        "points.csv": ("id,lon,lat\n" if points.geographic else "id,x,y\n")
        + "".join(f"{place},{east},{north}\n" for place, (east, north) in places),
        "demand.csv": "origin,destination,kg_per_day\n"
        + "".join(f"{ids[start]},{ids[end]},{kg}\n" for start, end, kg in pairs),
    }


def quoted(text: str) -> str:
    """Any text as a YAML scalar."""
    return printable(json.dumps(text, ensure_ascii=False))


def starting_share(scenario: Scenario) -> float | None:
    """The paper's share, or less where the drones cannot reach that. None if they reach nothing."""
    share = workable_share(scenario)
    return min(PAPER_SHARE, round_share_down(share)) if share > 0 else None


def starting_poolings(scenario: Scenario) -> tuple[int, int]:
    """Between hubs, and door to door: the largest batches that the busiest leg and pairs gather in good time.

    A network carries only what pays, so it is built around those. Other legs have less, hence the half.
    """

    def pooling(kg_a_day: float) -> int:
        gathered = kg_a_day / 2 * _LONGEST_WAIT_MINUTES / scenario.minutes_a_day
        return next((kg for kg in _POOLINGS_KG if kg - 1 <= gathered), _POOLINGS_KG[-1])

    return pooling(busiest_leg_kg(scenario)), pooling(float(np.quantile(scenario.demand.kg_per_day, 0.9)))


def write_project(folder: Path, contents: Mapping[str, str], overwrite: bool) -> Path:
    """Writes every file or, where one would replace other contents, none. Gives the spec's path."""
    encoded = {folder / name: text.encode("utf-8") for name, text in contents.items()}
    prepare_folder(folder)
    taken = [path for path, content in encoded.items() if path.exists() and not _holds(path, content)]
    if taken and not (overwrite and all(path.is_file() for path in taken)):
        names = ", ".join(path.relative_to(folder).as_posix() for path in taken)
        raise InputError(
            f"{folder} already holds {names}. Choose another folder, or replace files with --force."
        )
    for path, content in encoded.items():
        write_atomically(path, content)
    return folder / SPEC_FILE


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
