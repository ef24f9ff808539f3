"""`plan show`."""

from runtime.cli.options import Json, SavedResult


def command(result: SavedResult, as_json: Json = False) -> None:
    """Print a saved result, with its analysis."""
    from runtime.presentation.deliver import show
    from runtime.presentation.terminal.result import print_analysis
    from runtime.results.storage import load_result

    saved = load_result(result)
    show(saved, as_json)
    if not as_json:
        print_analysis(saved)
