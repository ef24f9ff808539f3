"""A key is declared once, and everything else follows."""

import re
from dataclasses import dataclass
from typing import Annotated

from docs.update_spec import PAGE, updated
from dsl.keys.kinds import block, fraction, quantity, whole


@dataclass(frozen=True)
class Winch:
    length: Annotated[float, quantity("The cable's length.", "km", name="cable")]
    ropes: Annotated[int, whole("The number of ropes.")] = 2
    slack: Annotated[float | None, fraction("Spare cable.", absent="none")] = None
    serial: str = "not a key"


def test_an_annotated_field_gives_the_schema_the_record_and_the_stored_form():
    winch = block("A winch.", Winch)
    schema = winch.schema()
    assert (list(schema["properties"]), schema["required"]) == (["cable", "ropes", "slack"], ["cable"])
    assert (schema["properties"]["ropes"]["default"], schema["properties"]["cable"]["x-unit"]) == (2, "km")
    assert winch.build({"cable": 3}, {}) == Winch(3.0, 2)
    assert winch.store(Winch(3.0, 4)) == {"cable": 3.0, "ropes": 4}


def test_the_reference_is_up_to_date():
    page = PAGE.read_text(encoding="utf-8")
    assert page == updated(page), "Run `python -m docs.update_spec`."


def test_the_references_first_example_is_a_working_spec(project):
    example = re.search(r"```yaml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    scenario = project.load(spec=example)
    assert (scenario.demand.kg_per_day.tolist(), scenario.warnings) == ([300, 120], ())
