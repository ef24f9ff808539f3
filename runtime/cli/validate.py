"""`plan validate`."""

from runtime.cli.options import Settings, Spec
from runtime.presentation.messages import warn


def command(spec: Spec, settings: Settings = None) -> None:
    """Check a spec and its tables, and summarise what was read."""
    from dsl.load import load_with_steps
    from runtime.presentation.terminal.summary import print_summary

    scenario, steps = load_with_steps(spec, settings or ())
    warn(scenario.warnings)
    print_summary(scenario, steps)
