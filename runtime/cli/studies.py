"""The commands that ask what would happen if the spec were different."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from runtime.api.audience import Terminal
from runtime.cli.exits import finish
from runtime.cli.options import Json, Modes, Output, Solving, Spec

Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
]
Vary = Annotated[
    list[str],
    Option(
        metavar="KEY=A,B,C",
        help="A spec key and its values; repeat for a grid. KEY1,KEY2=[A1,A2],[B1,B2] moves keys together.",
    ),
]
Show = Annotated[
    list[str] | None, Option(metavar="FIGURE", help="Print this column of sweep.csv; repeatable.")
]
KeepHubs = Annotated[
    bool,
    Option("--keep-hubs", help="Each value of the last --vary keeps the hubs of the value before it."),
]
Keys = Annotated[
    list[str] | None,
    Option(
        "--key",
        metavar="KEY",
        help="Move this spec key; repeatable. By default: the share, and each range, speed and cost rate.",
    ),
]
Steps = Annotated[
    str | None, Option(metavar="A,B", help="25%,50% by default. A step without a sign goes both ways.")
]
Network = Annotated[
    Path, Option(metavar="RESULT", help="The result.json, or its folder, whose hubs are kept.")
]


def sweep(
    spec: Spec,
    vary: Vary,
    *,
    keep_hubs: KeepHubs = False,
    show: Show = None,
    solving: Solving,
    scheduler: Scheduler = None,
    output: Output,
) -> None:
    """Solve a spec over a grid of values.

    With --out, each point is saved as it ends, and a second call solves only what is new or changed.
    --keep-hubs shows which hubs to build first, and what that costs against planning afresh.
    """
    from runtime.api.studies import sweep

    terminal = Terminal(output.as_json, figures=show)
    study = sweep(
        spec,
        vary,
        keep_hubs=keep_hubs,
        scheduler=scheduler,
        out=output.out,
        verbose=terminal,
        **solving.arguments,
    )
    finish(terminal.interrupted, study.outcomes)


def sensitivity(
    spec: Spec,
    *,
    keys: Keys = None,
    steps: Steps = None,
    solving: Solving,
    scheduler: Scheduler = None,
    output: Output,
) -> None:
    """Show which numbers the answer hangs on.

    Moves one key at a time, and gives the change in cost per kg, lead time and the fewest hubs with a plan.
    """
    from runtime.api.studies import sensitivity

    terminal = Terminal(output.as_json)
    study = sensitivity(
        spec, keys, steps, scheduler=scheduler, out=output.out, verbose=terminal, **solving.arguments
    )
    finish(terminal.interrupted, study.outcomes)


def evaluate(spec: Spec, network: Network, solving: Solving, output: Output) -> None:
    """Price a saved network under new demand or prices.

    Keeps its hubs and aprons, plans routes, levels and fleet anew, and shows the regret against a fresh plan.
    """
    from runtime.api.studies import evaluate

    result = evaluate(spec, network, out=output.out, verbose=Terminal(output.as_json), **solving.arguments)
    finish(result.interrupted, result.modes.values())


def compare(
    a: Annotated[Path, Argument(metavar="A", help="A result.json, or its folder.")],
    b: Annotated[Path, Argument(metavar="B", help="Another. Every change is from A to B.")],
    modes: Modes = None,
    as_json: Json = False,
) -> None:
    """Set two saved results side by side.

    Shows the assumptions that differ, the change in cost as far as it is proven, and hubs gained and lost.
    """
    from runtime.api.studies import compare

    compare(a, b, modes=modes, verbose=Terminal(as_json))
