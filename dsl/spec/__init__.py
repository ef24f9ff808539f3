"""Reads a spec: its YAML, the specs that it extends, and the `--set` items."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dsl.findings import Findings
from dsl.schema import spec_outline
from dsl.spec.document import Spec, plain_values
from dsl.spec.layers import apply_setting, read_layers
from dsl.spec.layers import parse_values as parse_values
from dsl.spec.nodes import Node
from dsl.spec.objects import FlagSetting as FlagSetting
from dsl.spec.objects import Setting as Setting

SpecSource = Path | Node  # a file, a folder with a scenario.yaml, or what `as_node` made of a mapping


def read_spec(spec: SpecSource, settings: Sequence[Setting]) -> Spec:
    """Merges without validating. Errors wait in the spec's findings, unless they leave nothing to read."""
    findings, outline = Findings(), spec_outline()
    with findings.gathering():
        root = read_layers(spec, findings)
        for setting in settings:
            with findings.gathering():
                root = apply_setting(root, setting, outline, findings)
        return Spec(plain_values(root, outline, findings), findings, root)
    raise findings.as_error()


def resolved_spec(source: SpecSource | str, settings: Sequence[Setting] = ()) -> dict[str, Any]:
    """Gives the merged spec as plain values, with paths resolved and quantities as they were written."""
    spec = read_spec(Path(source) if isinstance(source, str) else source, settings)
    spec.findings.raise_errors()
    return spec.values
