import io
import re
import sys
from dataclasses import replace
from queue import SimpleQueue

import pytest
from rich.cells import cell_len

from runtime import text as numbers
from runtime.presentation.terminal.answers import print_in_full, print_result
from runtime.presentation.terminal.progress import live_progress
from runtime.results.result import Iteration, ModeResult, Regret
from runtime.results.verdict.caveats import FIXED_NETWORK, SYNTHETIC
from tests.runtime.presentation.samples import DRONES, flowing, priced, with_modes


@pytest.fixture
def printed(capsys, monkeypatch):
    def output(result, width=80):
        monkeypatch.setenv("COLUMNS", str(width))
        capsys.readouterr()
        print_in_full(result)
        return capsys.readouterr().out

    return output


def cells(text, label):
    return re.search(rf"^\s*{re.escape(label)}\s\s+(.*)$", text, re.MULTILINE)[1].split()


def test_the_table_sets_every_figure_side_by_side(town, printed):
    text, plans = printed(town), town.modes.values()
    assert cells(text, "Cost a day (CNY)") == [f"{plan.cost:,.0f}" for plan in plans]
    assert cells(text, "Fleet") == [str(plan.fleet) for plan in plans]
    assert cells(text, "Status") == ["optimal"] * 3
    assert cells(text, "flights") == [f"{town.modes[DRONES].costs['flights']:,.0f}", "-", "-"]
    metrics = {
        "Cost per kg (CNY)": ("cost_per_kg", ".2f"),
        "Parcel lead time (min)": ("parcel_lead_time_min", ".1f"),
        "Paper's formula (min)": ("lead_time_min", ".1f"),
        **{part: (f"{part}_min", ".1f") for part in ("collection", "trunk", "distribution")},
        "Share carried": ("market_share", ".1%"),
        "Mean distance (km)": ("mean_distance_km", ".1f"),
        "Hubs": ("hubs", ".0f"),
        "Mean service level": ("mean_service_level", ".1%"),
        "Utilisation": ("utilisation", ".1%"),
        "Empty share": ("empty_share", ".1%"),
    }
    for label, (metric, style) in metrics.items():
        assert cells(text, label) == [format(plan.metrics[metric], style) for plan in plans]
    sites = town.scenario.sites
    place = {
        site: [f"{x:.2f}", f"{y:.2f}"] for site, (x, y) in zip(sites.ids, sites.coordinates, strict=True)
    }
    for hub in town.modes[DRONES].hubs:
        assert cells(text, hub.id)[:4] == [*place[hub.id], str(hub.aprons), f"{hub.service_level:.1%}"]


@pytest.mark.parametrize(("count", "width"), [(1, 80), (4, 80), (9, 80), (3, 40)])
@pytest.mark.parametrize("name", ["m", "无人机与快递员协同配送网络方案" * 2, "a_very_long_name_" * 5])
def test_any_modes_fit_the_width_with_no_figure_cut(town, printed, count, width, name):
    plans = {
        f"{name}{place}": replace(town.modes[DRONES], cost=1_234_567_890 + place) for place in range(count)
    }
    text = printed(with_modes(town, plans), width)
    assert max(map(cell_len, text.splitlines())) <= width
    assert "…" not in text
    assert all(f"{plan.cost:,}" in text for plan in plans.values())


def test_names_are_never_markup_or_control_codes(town, printed):
    names = ["[red]a[/blue]", ":smile:", "\x1b[2Jb"]
    text = printed(with_modes(town, dict.fromkeys(names, town.modes[DRONES])))
    assert "[red]a[/blue]" in text and ":smile:" in text and "\\x1b[2Jb" in text and "\x1b" not in text


def test_a_terminal_that_cannot_encode_a_name_still_gets_the_table(awkward, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    print_result(awkward)
    assert b"\\u5c0f\\u9547" in sys.stdout.buffer.getvalue() and b"Fleet" in sys.stdout.buffer.getvalue()


def test_only_synthetic_data_is_called_so(town, awkward, printed):
    assert SYNTHETIC in printed(awkward)
    assert SYNTHETIC not in printed(replace(town, scenario=replace(town.scenario, synthetic=False)))


def test_a_mode_without_a_plan_or_a_proof_says_why(town, printed):
    plans = {
        "a": ModeResult("infeasible", "finished", "auto", 1.0, diagnosis="Only 12% is within range."),
        "b": ModeResult("no_plan", "time_limit", "auto", 1.0),
        "c": replace(priced(110, 60, 100), stop="interrupted", gap=0.1),
        "d": replace(priced(120, 70), method="two_stage"),
    }
    text = flowing(printed(with_modes(town, plans)))
    assert "a: infeasible. Only 12% is within range." in text
    assert "b: no plan. The search reached its time limit before it found one; one may still exist." in text
    assert "The search was interrupted, with a gap of 10.00% for c." in text
    assert "The two_stage method ended, with no proven gap for d." in text
    assert "by c. Against c, the difference in cost is within the proven gaps." in text
    assert "Not compared, with no plan that carries parcels: a and b." in text


def test_changes_read_as_the_column_against_the_row_and_doubt_is_marked(town, printed):
    plans = {"a": priced(100, 60, 99), "b": priced(150, 30, 149), "c": priced(101, 90, 99)}
    text = printed(with_modes(town, plans)).partition("Against a")[2]
    assert cells(text, "cost per kg") == ["-", "+50.0%", "~+1.0%"]
    assert cells(text, "lead time") == ["-", "-50.0%", "+50.0%"]


def test_a_kept_network_shows_its_regret_and_the_reach_of_its_bound(town, printed):
    regret = Regret("optimal", 1600.0, 1590.0, 8.0, 0.005, 0.0, 18.0, True)
    text = printed(with_modes(town, {"a": replace(town.modes[DRONES], fixed_network=True, regret=regret)}))
    assert cells(text, "Regret a day (CNY)") == ["8"]
    assert FIXED_NETWORK in flowing(text) and "Hubs kept for a" in text
    assert (
        "(0.5%) against a fresh plan at 1,600 CNY a day, proven between 0 and 18. That is within"
        in flowing(text)
    )


def test_figures_keep_their_digits_at_any_scale_and_gaps_round_up():
    assert list(map(numbers.amount, [17810.4, 3.841, 0.001234, 0, None])) == [
        "17,810",
        "3.84",
        "0.00123",
        "0",
        "-",
    ]
    assert list(map(numbers.gap, [0.01, 0.010001, 0.00001, 1e-12])) == ["1.00%", "1.01%", "0.01%", "0.00%"]


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(capsys, monkeypatch, terminal):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with live_progress(["[/a]", "b"]) as progress:
        progress("[/a]", Iteration("relaxed", 1050.0, 1000.0, 1.0))
        progress("leader", Iteration("relaxed", None, 0.0, 1.0))
    out, err = capsys.readouterr()
    assert out == ""
    assert re.search(r"\[/a\] +1,050 +1,000 +5.00%", err) if terminal else err == ""


def test_a_long_run_without_a_terminal_says_what_it_has_while_the_caller_is_busy(monkeypatch):
    lines = SimpleQueue()
    monkeypatch.setattr("runtime.presentation.terminal.progress._FIRST_REMINDER", 0.05)
    monkeypatch.setattr("runtime.presentation.terminal.progress.tell", lines.put)
    with live_progress(["a", "b", "c"]) as progress:
        progress("a", Iteration("relaxed", 1050.0, 1000.0, 1.0))
        progress("b", Iteration("infeasible", None, None, 1.0))
        while "infeasible" not in (heard := [lines.get(timeout=60) for _ in range(4)])[2]:
            pass
    assert "Ctrl-C keeps the best plans" in heard[0]
    assert heard[1:] == ["  a: cost 1,050, bound 1,000, gap 5.00%", "  b: infeasible", "  c: no plan yet"]
