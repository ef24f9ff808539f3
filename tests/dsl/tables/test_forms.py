"""An ordinary file gives the same result as a clean one, and an ambiguous one names the cause."""

import io
import json
import zipfile

import openpyxl
import pytest

from dsl.stored import scenario_to_dict
from tests.dsl.support import DEMAND, GEOGRAPHIC, POINTS, assert_says, pairs, workbook

HEADER = "origin,destination,kg_per_day\n"
RENT = "modes.air.costs.rent={per: hub, rate: {column: rent}}"
TABLES = {
    "points": POINTS,
    "demand": DEMAND,
    "sites": "id,x,y,status,max_aprons\nS,1.5,2,open,4\nT,9,0.25,,\n",
    "distances": "from,to,km,minutes\nA,S,3.5,12\nB,T,,\n",
}
ORDERS = {"orders": "origin_lon,origin_lat,destination_lon,destination_lat,kg\n114.05,22.5,114.2,22.61,2.5\n"}


def as_workbook(text):
    rows = [
        [float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")]
        for line in text.split()
    ]
    return workbook(notes=[["Read me"]], table=[["A title"], [], *rows])


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: each_line(
        text, lambda line: '"' + line.replace(",", '","').replace(".", ",") + '"'
    ),
    "sep line": lambda text: "sep=~\n" + text.replace(",", "~"),
    "header case": lambda text: text.split("\n")[0].upper().replace("_", " ") + text[text.index("\n") :],
    "padding": lambda text: text.replace(",", " , "),
    "title and empty rows": lambda text: "Export; week 3, final\n\n" + text.replace("\n", "\n,,\n\n"),
    "extra columns": lambda text: each_line(text, lambda line: f'"a, b",{line},,'),
    "joined files": lambda text: text + "\ufeff" + text.split("\n")[0] + "\n# the end\n",
    "fenced": lambda text: f"```csv\n{text}```\n",
    "xlsx": as_workbook,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("tables", [TABLES, ORDERS], ids=["tables", "orders"])
def test_a_form_reads_as_the_clean_file_does(project, form, tables):
    clean = scenario_to_dict(project.load(**tables))
    bent = project.load(**{name: FORMS[form](text) for name, text in tables.items()})
    assert scenario_to_dict(bent) == clean
    assert bent.warnings == ()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("福田", "gbk"),
        ("A区", "gbk"),
        ("深圳宝安国际机场", "gbk"),
        ("Zürich Süd", "cp1252"),
        ("Estação", "cp1252"),
        ("Тула Курган", "cp1251"),
        ("深圳", "gbk"),
        ("Москва Центральный склад", "cp1251"),
        ("Αθήνα", "cp1253"),
        ("台北車站", "big5"),
        ("高雄", "big5"),
        ("中環", "big5"),
        ("東京駅", "shift_jis"),
        ("さいたま", "shift_jis"),
        ("大阪", "shift_jis"),
        ("서울역", "euc_kr"),
        ("강남", "euc_kr"),
        ("宝安", "gbk"),
        ("Kadıköy", "cp1254"),
        ("Şişli", "cp1254"),
        ("İzmir", "cp1254"),
        ("Łódź", "cp1250"),
        ("Wrocław", "cp1250"),
        ("Gdańsk", "cp1250"),
        ("Győr", "cp1250"),
        ("A Coruña", "cp1252"),
        ("Tromsø", "cp1252"),
    ],
)
def test_a_code_page_is_read_and_the_guess_is_stated(project, name, encoding):
    scenario = project.load(points=f"id,x,y,name\nA,0,0,{name}\nB,9,0,\nC,0,9,\n".encode(encoding))
    assert scenario.points.names == (name, None, None)
    assert_says(scenario.warnings[0], "not UTF-8", name)


def test_the_warning_shows_how_the_other_likely_code_pages_read(project):
    points = "id,x,y,name\nA,0,0,Częstochowa\nB,9,0,\nC,0,9,\n".encode("cp1250")
    assert_says(project.warnings(points=points), 'cp1250 gives "Częstochowa"')


def test_a_cell_may_be_as_long_as_a_line(project):
    points = f'id,x,y,outline\nA,0,0,"{"1 2," * 50_000}"\nB,9,0,\nC,0,9,\n'
    assert project.load(points=points).points.ids == ("A", "B", "C")


@pytest.mark.parametrize(
    ("cell", "rent"),
    [
        ("₹1,50,000", 150_000),
        ("R$ 90", 90),
        ("90 zł", 90),
        ("Rs. 90/-", 90),
        ("USD 1,200.5", 1200.5),
        ("₩90", 90),
    ],
)
def test_money_may_have_its_sign_or_code(project, cell, rent):
    scenario = project.load(RENT, sites=f'id,rent\nA,"{cell}"\nB,7\n')
    assert (scenario.sites.columns["rent"].tolist(), scenario.warnings) == ([rent, 7], ())


def test_money_that_may_not_mean_what_it_says_is_warned_of(project):
    assert_says(project.warnings(RENT, sites="id,rent\nA,$90\nB,€90\n"), "$, €", "one currency")
    sites = "id,x,y,rent\nS,1.5,2.25,500.000\nT,3,4,750.000\n"
    assert_says(project.warnings(RENT, sites=sites), '"500.000" (and 1 more row)', "groups thousands")
    assert project.warnings(RENT, "data.sites.decimal=.", sites=sites) == ""


def test_a_declared_encoding_settles_the_guess(project):
    points = "id,x,y,name\nA,0,0,Győr\nB,9,0,\nC,0,9,\n".encode("cp1250")
    scenario = project.load("data.points.encoding=cp1250", points=points)
    assert (scenario.points.names[0], scenario.warnings) == ("Győr", ())
    assert_says(
        project.problem("data.points.encoding=utf-8", points=points), "points.csv:2", "not valid utf-8"
    )
    assert_says(project.problem("data.points.encoding=zlib"), "not an encoding")


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (",", ['"1,234.5"', "20"], [1234.5, 20]),
        (",", ['"1,234"', '"1,234,567"'], [1234, 1234567]),
        (",", ['"1,234"', '"0,5"'], [1.234, 0.5]),
        (",", ["1.234", "20"], [1.234, 20]),
        (",", ["1'234.5", "１２"], [1234.5, 12]),
        (",", ['"1,23,456"', "1E+03"], [123456, 1000]),
        (";", ["1.234,5", "2.000"], [1234.5, 2000]),
        (";", ["1\u00a0234,5", "1 000"], [1234.5, 1000]),
        (";", ["1,234", "20"], [1.234, 20]),
        ("\t", ["1,234", "2.5"], [1234, 2.5]),
    ],
)
def test_grouped_thousands_and_decimal_marks_follow_the_columns_evidence(project, separator, cells, values):
    demand = (HEADER + "A,B,{}\nB,A,{}\n").replace(",", separator).format(*cells)
    assert list(pairs(project.load(demand=demand)).values()) == values


def test_a_number_that_could_go_either_way_is_never_guessed_silently(project):
    demand = "origin;destination;kg_per_day\nA;B;1.234\nB;A;20\n"
    assert_says(project.problem(demand=demand), "row 2", '"1.234"', "ambiguous", "decimal:")
    assert pairs(project.load("data.demand.decimal=','", demand=demand))["A", "B"] == 1234
    assert_says(project.warnings(demand=HEADER + 'A,B,"1,234"\n'), "grouping thousands")
    assert_says(project.problem(demand=HEADER + 'A,B,2.5\nA,C,3.5\nB,A,"1,5"\n'), "row 4", "decimal mark")


@pytest.mark.parametrize(
    ("demand", "says"),
    [
        (HEADER + "A,B,1,234\n", ["row 2", "4 cells", "quotes"]),
        (HEADER + 'A,"B,1\nB,A,2\n', ["row 2", "quote is not closed"]),
        (HEADER, ["no rows"]),
        ("", ["no rows"]),
        ("origin,destination,kg_per_day,KG per day\nA,B,1,2\n", ["could each be kg_per_day"]),
        ("origin,destinaton,kg_per_day\nA,B,1\n", ['Did you mean "destinaton"?', "columns"]),
        (b"\xd0\xcf\x11\xe0\xa1", [".xls"]),
        (b"PK\x03\x04 and no more", ["not a workbook"]),
        (HEADER + "A,B," + "1" * 1_000_000, ["1,000,000 characters"]),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_read_as_a_table_says_why(project, demand, says):
    assert_says(project.problem(demand=demand), *says)


def test_columns_maps_our_names_to_the_files(project):
    demand = "起点,终点,Weight (kg),origin\nA,B,5,decoy\n"
    mapping = "data.demand.columns={origin: 起点, destination: 终点, kg_per_day: weight kg}"
    assert pairs(project.load(mapping, demand=demand)) == {("A", "B"): 5}
    assert_says(project.problem("data.demand.columns={起点: origin}", demand=demand), "write origin: 起点")


def test_a_near_miss_of_an_optional_column_is_pointed_out(project):
    assert_says(project.warnings(sites="id,max_apron\nA,4\n"), '"max_apron" is not read')


@pytest.mark.parametrize(
    "matrix",
    [
        ",A,B,C\nA,0,1234.5,7.25\nB,20,,0\nC,-,0,0\n",
        "kg a day\nfrom/to;B;C;A\nA;1.234,5;7,25;\nB;;;20\nC;;;\n",
        as_workbook("origin,A,B,C\nA,,1234.5,7.25\nB,20\nC"),
    ],
    ids=["plain", "reordered", "xlsx"],
)
def test_a_square_matrix_has_origins_down_its_side(project, matrix):
    settings = ["data.demand.sheet=table"] if isinstance(matrix, bytes) else []
    assert pairs(project.load(*settings, demand=matrix)) == {
        ("A", "B"): 1234.5,
        ("A", "C"): 7.25,
        ("B", "A"): 20,
    }


def test_a_faulty_matrix_names_the_cell_or_the_id(project):
    assert_says(project.problem(demand=",A,B\nA,0,-1\nB,2,0\n"), "row 2", 'demand to B "-1"')
    assert_says(project.problem(demand=",A,B\nA,0,1\nB,2,0\nA,0,3\n"), '"A" twice')
    assert_says(project.problem(demand=",A,Bee\nA,0,1\nB,2,0\n"), '"Bee" is not in points.csv')


def test_pairs_without_a_header_do_not_pass_for_a_matrix(project):
    problems = project.problems(points="id,x,y\n1,0,0\n2,9,0\n3,0,9\n", demand="1,2,3\n2,3,1\n3,1,2\n")
    assert_says(problems[0], 'no column is named "origin"')


def test_a_spreadsheets_sums_are_left_out_with_a_warning(project):
    matrix = ",a,b,Total\nA,0,1,1\nB,2,0,2\nTotal,2,1,3\n"
    scenario = project.load(points=POINTS + "Total,10.25,8.5\n", demand=matrix)
    assert (scenario.points.ids, pairs(scenario)) == (("A", "B", "C"), {("A", "B"): 1, ("B", "A"): 2})
    assert ['"Total"' in warning for warning in scenario.warnings] == [True] * 3


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(project):
    points = "id,x,y,name\nA,0,0,深圳宝安机场\nB,9,0,Caf".encode() + b"\xe9\nC,0,9,\n"
    assert_says(project.problem(points=points), "points.csv:3", "not valid utf-8")


def test_a_workbooks_ids_read_as_it_shows_them(project):
    book = openpyxl.Workbook()
    for row in [["id", "x", "y"], [7.0, 0, 0], [8, 9, 0], ["NA", 0, 9]]:
        book.active.append(row)
    book.active["A3"].number_format = "000"
    book.save(content := io.BytesIO())
    assert project.load(points=content.getvalue(), demand=HEADER + "7,008,1\n").points.ids == (
        "7",
        "008",
        "NA",
    )


def test_a_sheet_is_chosen_by_name_and_a_tie_is_pointed_out(project):
    header = ["origin", "destination", "kg_per_day"]
    book = workbook(March=[header, ["A", "B", 1]], April=[header, ["A", "B", 2]])
    assert pairs(project.load("data.demand.sheet=april", demand=book)) == {("A", "B"): 2}
    assert_says(project.warnings(demand=book), '"March", "April"')
    assert_says(project.problem("data.demand.sheet=Apirl", demand=book), 'Did you mean "April"?')


def test_a_formula_without_a_result_does_not_forbid_a_leg(project):
    book = workbook(roads=[["from", "to", "km"], ["A", "B", "=2*6"]])
    assert_says(project.problem(distances=book), 'sheet "roads", row 2', "=2*6", "save it")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(project, monkeypatch):
    monkeypatch.setattr("dsl.tables.workbook.TABLE_BYTES", 1_000_000)
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2_000_000)
    assert_says(project.problem(demand=content.getvalue()), "unpacks to 2 MB")


def test_geojson_points_read_as_a_table(project):
    features = [
        {"id": "A", "geometry": {"type": "Point", "coordinates": [114.0, 22.5, 30]}, "properties": None},
        {
            "id": 1,
            "geometry": {"type": "Point", "coordinates": [114.1, 22.5]},
            "properties": {"id": "B", "x": 5},
        },
        {"id": "C", "geometry": {"type": "Point", "coordinates": [114.0, 22.6]}, "properties": {"tags": []}},
    ]
    collection = {"type": "FeatureCollection", "features": features}
    clean = scenario_to_dict(project.load(points=GEOGRAPHIC))
    assert scenario_to_dict(project.load(points=json.dumps(collection))) == clean
    features[1]["geometry"]["type"] = features[2]["geometry"]["type"] = "LineString"
    assert_says(
        project.problem(points=json.dumps(collection)), "feature 2 (and 1 more feature)", '"LineString"'
    )


def test_a_matrix_is_found_behind_the_other_sheets_of_a_workbook(project):
    book = workbook(
        places=[["id", "x", "y"], ["A", 0, 0], ["B", 9, 0]],
        flows=[[None, "A", "B"], ["A", 0, 12.5], ["B", 3, 0]],
    )
    scenario = project.load(points=book, demand=book)
    assert pairs(scenario) == {("A", "B"): 12.5, ("B", "A"): 3}
    assert not scenario.warnings


def test_an_empty_list_of_distances_leaves_every_leg_straight(project):
    assert project.load("vehicles.bike.distances=[]").modes["road"].vehicle.distances == {}
