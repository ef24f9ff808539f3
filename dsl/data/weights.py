"""Reads a column of weights, and keeps `demand_scale` from converting their unit a second time."""

from collections.abc import Collection, Sequence

from dsl.arrays import Floats
from dsl.findings import shown
from dsl.tables.column_units import other_span
from dsl.tables.table import Table
from dsl.units import TONS, AmbiguousUnit, unit_size

Scales = Sequence[float]  # the spec's `demand_scale`, then any that it replaced; empty where it has none
_ROUNDING = 1.02  # 0.45 stands for a pound
_GROWTH = 5  # a scale of 0.002 on grams is a conversion, with growth folded in


def read_weights(
    table: Table, name: str, scales: Scales, blanks: Collection[str] = ("",), required: bool = True
) -> Floats:
    """In kg; or in the column's own unit, where `demand_scale` is what converts that."""
    return table.numbers(name, _unit_before_scaling(table, name, scales), blanks, required)


def _unit_before_scaling(table: Table, name: str, scales: Scales) -> str:
    """Version 0.1.0 read no unit in a header, and its `plan init` wrote the conversion as `demand_scale`."""
    if not scales or name in table.units:
        return "kg"
    beside = set(table.texts(f"{name}_unit")) - {""}
    given = beside.pop() if len(beside) == 1 else table.column_unit(name, "kg")
    try:
        sizes = {given: float(unit_size(given, "kg") or 1)} if given else {}
    except AmbiguousUnit:
        sizes = {ton: float(unit_size(ton, "kg") or 1) for ton in TONS}
    sizes = {unit: size for unit, size in sizes.items() if size != 1}
    if not sizes:
        return "kg"

    # The scale of a week's or a year's flow must also make it a day's.
    _, days = (name == "kg_per_day" and other_span(table.titles[name])) or ("", 1)

    def apart(unit: str, scale: float) -> float:
        ratio = scale * days / sizes[unit]
        return max(ratio, 1 / ratio) if scale > 0 else float("inf")

    unit, scale = min(((unit, scale) for unit in sizes for scale in scales), key=lambda pair: apart(*pair))
    title = shown(table.titles[name])
    start = f"{table.sheet.name}: {title} is in {given}, and data.demand_scale is {scales[0]:g}."
    declare = table.source.advice(f"units: {{{name}: {unit}}}", "give the weights in kg")
    if apart(unit, scale) > (_ROUNDING if 0.1 < sizes[unit] < 10 else _GROWTH):
        if scales[0] != 1:
            table.findings.warnings.append(
                f"{start} The weights were converted to kg, and then scaled. To confirm that, {declare}; "
                "if the scale already converts them, take that out of it."
            )
        return "kg"
    if apart(unit, scales[0]) > _ROUNDING:
        table.findings.warnings.append(
            f"{start} That was taken to include the conversion to kg, of {sizes[unit]:g}. "
            f"To have it scale the kg, {declare}."
        )
    table.findings.steps.append(f"units: {title} is in {unit}, and only demand_scale converts it to kg")
    return unit
