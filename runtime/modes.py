"""The names by which a user types a mode, and reads of it."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping

from dsl import InputError
from dsl.findings import choose_from, shown
from dsl.scenario import Mode
from dsl.spec import FlagSetting
from runtime.text import listed


def chosen_modes(asked: Iterable[str] | None, modes: Mapping[str, Mode]) -> tuple[str, ...]:
    """Gives the modes that `--mode` names, or all, in the spec's order."""
    names = {find_mode(text, modes) for text in asked or modes}
    return tuple(name for name in modes if name in names)


def find_mode(text: str, modes: Mapping[str, Mode], flag: str = "--mode") -> str:
    """Takes a name, or any part of one name or label. Case and `&`, which a shell acts on, do not count."""
    if text in modes:
        return text
    wanted = _folded(text)
    known = {name: _words(name, mode) for name, mode in modes.items()}
    whole = [name for name, words in known.items() if wanted in words]
    found = whole or [name for name, words in known.items() if wanted and any(wanted in one for one in words)]
    if len(found) == 1:
        return found[0]
    if found:
        fits = [shown(name) + (f" ({modes[name].label})" if modes[name].label else "") for name in found]
        raise InputError(f"{flag}: {shown(text)} fits {listed(fits)}. Give more of the name.")
    labels = [mode.label for mode in modes.values() if mode.label]
    raise InputError(f"{flag}: there is no mode {shown(text)}. {choose_from(text, [*modes, *labels])}")


def mode_labels(modes: Mapping[str, Mode]) -> dict[str, str]:
    """Gives what a reader sees for each name: the mode's label, unless another mode answers to that too."""
    answering = Counter(word for name, mode in modes.items() for word in set(_words(name, mode)))
    return {
        name: mode.label if mode.label and answering[_folded(mode.label)] == 1 else name
        for name, mode in modes.items()
    }


def same_parcels_settings(text: str, modes: Mapping[str, Mode]) -> list[str]:
    """Gives the `--set` items with which every other mode carries the parcels of the one named."""
    leader = find_mode(text, modes, "--same-parcels")
    followed = {name: json.dumps(None if name == leader else leader, ensure_ascii=False) for name in modes}
    typed = f"--same-parcels {shown(text)}"
    return [FlagSetting.of(f"modes.{name}.same_pairs_as", value, typed) for name, value in followed.items()]


def _words(name: str, mode: Mode) -> tuple[str, str]:
    return _folded(name), _folded(mode.label or name)


def _folded(text: str) -> str:
    return text.replace("&", "").strip().casefold()
