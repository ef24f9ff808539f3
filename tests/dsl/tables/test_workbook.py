"""Merged cells, and formulas as different programs store them."""

import io
import re
import zipfile

import openpyxl
import pytest

from tests.dsl.support import assert_says, pairs, workbook

HEADER = ["origin", "destination", "kg_per_day"]


def merged(rows, *ranges):
    book = openpyxl.load_workbook(io.BytesIO(workbook(table=rows)))
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()


def stored(rows, cell, calculated=False):
    """A workbook with each formula's cell rewritten as `cell`. A spreadsheet has `calculated` it, or not."""
    source = zipfile.ZipFile(io.BytesIO(workbook(table=rows)))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in source.namelist():
            text = re.sub(r'(<c r="\w+")[^>]*>(<f>[^<]*</f>).*?</c>', cell, source.read(name).decode())
            archive.writestr(name, text.replace('fullCalcOnLoad="1"', "") if calculated else text)
        if calculated:
            archive.writestr("xl/calcChain.xml", "<calcChain/>")
    return content.getvalue()


def test_merged_cells_take_their_value(project):
    rows = [["Demand in March"], HEADER, ["A", "B", 5], [None, "C"], ["B", "A", 2]]
    book = merged(rows, "A1:C1", "A3:A4", "C3:C4", "A5:A6", "B5:B6", "C5:C6")
    assert pairs(project.load(demand=book)) == {("A", "B"): 5, ("A", "C"): 5, ("B", "A"): 2}


def test_a_column_merged_across_two_is_still_one_column(project):
    book = merged([["origin", None, *HEADER[1:]], ["A", None, "B", 5]], "A1:B1", "A2:B2")
    assert pairs(project.load(demand=book)) == {("A", "B"): 5}


@pytest.mark.parametrize(
    "cell",
    [
        r"\1>\2</c>",
        r"\1>\2<v/></c>",
        r"\1>\2<v>0</v></c>",
        r'\1 t="str">\2</c>',
        r'\1 t="str">\2<v></v></c>',
        r'\1><f t="shared" si="0"/></c>',
    ],
)
def test_a_formula_that_was_never_calculated_is_refused_once(project, cell):
    book = stored([["from", "to", "km"], ["A", "B", "=2*6"], ["A", "C", "=3*3"]], cell)
    assert_says(project.problem(distances=book), "row 2", "never calculated", "1 more row", "save it first")
    book = stored([["id", "status"], ["A", '=IF(1,"closed","")'], ["B"]], cell)
    assert_says(project.problem(sites=book), "never calculated")


def test_a_true_result_is_read_even_if_it_is_0_or_empty(project):
    rows = [HEADER, ["A", "B", "=1-1"], ["B", "A", 3]]
    assert pairs(project.load(demand=stored(rows, r"\1>\2<v>0</v></c>", calculated=True))) == {("B", "A"): 3}
    assert pairs(project.load(demand=stored(rows, r"\1>\2<v>4</v></c>")))["A", "B"] == 4
    book = stored([["id", "status"], ["A", '=""']], r'\1 t="str">\2<v></v></c>', calculated=True)
    assert project.load(sites=book).sites.ids == ("A",)


def test_a_formula_in_a_column_that_is_not_read_does_no_harm(project):
    assert pairs(project.load(demand=workbook(a=[[*HEADER, "cost"], ["A", "B", 5, "=C2*2"]]))) == {
        ("A", "B"): 5
    }
