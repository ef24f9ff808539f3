from dataclasses import dataclass
from typing import Annotated

import pytest
from jsonschema import Draft202012Validator

from dsl import InputError
from runtime.results.codec import About, Figure, RecordFile, decode, encode, schema_of
from runtime.results.result import ModeResult, Route
from runtime.results.storage import result_schema

ROUTE = Route("from", "to", "class", "b", 1.5, 20.0)


@dataclass(frozen=True)
class Later(ModeResult):
    noise: Annotated[float | None, About("decibels at the nearest house")] = None


@dataclass(frozen=True)
class Note:
    text: str
    count: Figure = None


def test_one_line_adds_a_field_to_the_file_and_the_schema_and_both_versions_read_each_other():
    earlier, later = (
        ModeResult("no_plan", "gap", "auto", 1.0),
        Later("no_plan", "gap", "auto", 1.0, noise=60.5),
    )

    assert decode(Later, encode(later)) == later
    assert decode(Later, encode(earlier)).noise is None
    assert decode(ModeResult, encode(later)) == earlier
    assert schema_of(Later)["properties"]["noise"]["description"] == "decibels at the nearest house"
    Draft202012Validator(schema_of(Later)).validate(encode(later))
    with pytest.raises(InputError, match="noise: 'loud' should be a valid number"):
        decode(Later, encode(later) | {"noise": "loud"})


def test_only_our_own_fields_are_renamed_and_never_a_users_label():
    plan = ModeResult("feasible", "gap", "auto", 1.0, costs={"from": 1.0, "to_hub": 2.0}, routes=(ROUTE,))
    stored = encode(plan)

    assert stored["costs"] == {"from": 1.0, "to_hub": 2.0}
    assert (stored["routes"][0]["from"], stored["routes"][0]["to"]) == ("to", "class")
    assert decode(ModeResult, stored) == plan


@pytest.mark.parametrize("note", [Note("深圳", 3), Note("a\x00b", 3.0), Note("caf\udce9.yaml")])
def test_any_text_comes_back_and_a_count_stays_whole(note, tmp_path):
    file = RecordFile(Note, "note.json", "text", "plan note")
    opened = file.load(file.save(note, tmp_path))
    assert (opened, type(opened.count)) == (note, type(note.count))


def test_the_schema_describes_every_field_and_takes_any_named_measure():
    def undescribed(node):
        if isinstance(node, dict):
            yield from (
                key for key, field in node.get("properties", {}).items() if not field.get("description")
            )
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from undescribed(child)

    mode = result_schema()["properties"]["modes"]["additionalProperties"]
    assert list(undescribed(mode)) == []
    measures = Draft202012Validator(mode["properties"]["measures"])
    assert measures.is_valid({"kg": 1, "co2": 2.5}) and not measures.is_valid({"co2": "much"})
