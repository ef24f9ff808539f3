"""Selects and names GeoJSON features by their properties."""

from collections.abc import Mapping, Sequence
from typing import Any

Properties = Mapping[str, Any]
_NAME_KEYS = ("name", "name_en", "name:en", "label", "title")


def matches(properties: Properties, where: Properties) -> bool:
    """Every property named has one of the values asked for, whatever their case."""
    return all(_folded(properties.get(key)) & _folded(wanted) for key, wanted in where.items())


def values_of(value: Any) -> list[str]:
    """A property's values as text. ED-318 has lists, and gives a text in several languages."""
    match value:
        case list():
            return [text for item in value for text in values_of(item)]
        case {"text": text}:
            return values_of(text)
        case None | dict():
            return []
        case float() if value.is_integer():
            return [str(int(value))]
    return [str(value).strip()]


def name_in(value: Any) -> str | None:
    if isinstance(value, list):
        english = [
            item for item in value if isinstance(item, dict) and str(item.get("lang")).startswith("en")
        ]
        value = english or value
    return next(iter(values_of(value)), None) or None


def label_property(features: Sequence[Properties]) -> str | None:
    """The property called a name, or else the one whose words best tell the features apart."""
    words: dict[str, set[str]] = {}
    for properties in features:
        for key, value in properties.items():
            if (name := name_in(value)) and any(map(str.isalpha, name)) and not isinstance(value, bool):
                words.setdefault(key, set()).add(name)

    def merit(key: str) -> tuple[bool, bool, int, int]:
        tells_apart = 2 * len(words[key]) > len(features)
        without_digits = sum(not any(map(str.isdigit, name)) for name in words[key])
        return (
            key.casefold() in _NAME_KEYS,
            tells_apart and "name" in key.casefold(),
            without_digits,
            len(words[key]),
        )

    return max(words, key=merit, default=None)


def _folded(value: Any) -> set[str]:
    return {text.casefold() for text in values_of(value)}
