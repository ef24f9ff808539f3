"""What a notebook gets of a result: DataFrames, a short `repr`, and HTML."""

import sys
from html.parser import HTMLParser

import pandas as pd
import pytest

from dsl import InputError
from runtime.results.verdict import verdict
from tests.runtime.presentation.samples import AIR, SCRIPT


class Reader(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize("name", ["comparison", "hubs", "routes", "flows"])
def test_a_table_has_the_columns_and_numbers_of_its_csv_file(awkward, awkward_folder, name):
    table, saved = awkward.table(name), pd.read_csv(awkward_folder / f"{name}.csv")
    assert list(table) == list(saved)
    pd.testing.assert_frame_equal(table.select_dtypes("number"), saved.select_dtypes("number"))


def test_without_pandas_a_table_gives_the_pip_line_and_the_display_still_works(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match=r'pip install "vertiplan\[pandas\]"'):
        town.table("hubs")
    assert "<table>" in town._repr_html_()


def test_a_notebook_shows_the_verdict_and_the_table_with_users_text_as_text(awkward):
    page, found = Reader(awkward._repr_html_()), verdict(awkward)
    assert page.tags <= {"div", "h4", "p", "ul", "li", "table", "caption", "thead", "tbody", "tr", "th", "td"}
    assert {f"小镇 {SCRIPT}", AIR, f"{awkward.modes[AIR].cost:,.0f}", *found.caveats} <= set(page.texts)
    assert "\n".join(found.answer) in "\n".join(page.texts)


def test_a_repr_is_short_and_says_that_the_demand_is_synthetic(awkward):
    for record in (awkward, awkward.scenario, *awkward.modes.values()):
        assert len(repr(record)) < 300
    assert f"optimal, cost {awkward.modes[AIR].cost:,.0f}" in repr(awkward)
    assert "synthetic" in repr(awkward) and "synthetic" in repr(awkward.scenario)
