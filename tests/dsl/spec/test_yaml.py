import pytest

from dsl import InputError, limits, load_scenario
from dsl.spec import parse_values, resolved_spec
from tests.dsl.support import SPEC, assert_says, pairs


def test_an_exponent_without_a_point_is_a_number(project):
    assert project.load(spec=SPEC + "solve: {gap: 1e-3}\n").solve.gap == 0.001


def test_names_that_look_like_booleans_or_numbers_stay_as_typed(project):
    spec = SPEC.replace("drone", "NO").replace("bike", "007").replace("air:", "on:").replace("road:", "1.10:")
    scenario = project.load(spec=spec + "name: 2024\ncurrency: true\n")
    assert {name: mode.vehicle.name for name, mode in scenario.modes.items()} == {"on": "NO", "1.10": "007"}
    assert (scenario.name, scenario.currency) == ("2024", "true")


def test_inline_ids_stay_as_typed(project):
    ids = ["007", "08", "7", "NO", "NA", "1e3", "1.50", "9:00", "true", "0x1F"]
    points = ", ".join(f"{{id: {place}, x: {3 * n}, y: 0}}" for n, place in enumerate(ids))
    scenario = project.load(
        f"data.points=[{points}]", "data.demand=[{origin: 007, destination: 7, kg_per_day: 2 lb}]"
    )
    assert scenario.points.ids == tuple(ids)
    assert pairs(scenario) == {("007", "7"): 0.90718474}


def test_a_comma_within_an_inline_number_does_not_cut_it_short(project):
    problem = project.problem("data.demand=[{origin: A, destination: B, kg_per_day: 1,234}]")
    assert_says(problem, '"234"', "a comma ends a value")


def test_a_time_of_day_is_not_read_as_540(project):
    problem = project.problem(spec=SPEC + "operating_hours: 9:00\n")
    assert_says(problem, "spec.yaml:23: operating_hours", '"9:00"', "12 h")


def test_no_is_not_a_boolean(project):
    assert_says(project.problem("modes.air.repositioning=no"), '"no"', "true or false")


def test_a_repeated_key_names_both_lines(project):
    assert_says(
        project.problem(spec=SPEC + "market_share: 0.9\n"), "spec.yaml:23", '"market_share"', "line 5"
    )


def test_a_misspelt_key_gets_one_message_with_the_near_key(project):
    problem = project.problem(spec=SPEC.replace("max: 2", "maxx: 2"))
    assert problem == 'spec.yaml:15: modes.air.hubs has no key "maxx". Did you mean "max"?'
    assert_says(
        project.problem(spec=SPEC.replace("market_share", "market_shar")), 'Did you mean "market_share"?'
    )


@pytest.mark.parametrize(
    ("spec", "says"),
    [
        (SPEC.replace("      max: 2", "    max: 2"), "belongs under modes.NAME.hubs"),
        (SPEC.replace("market_share", "  market_share"), "belongs at the top level"),
        (SPEC + "  solve: {gap: 0.1}\n", "belongs at the top level"),
        (SPEC + "  queue: M/D/1\n", "belongs under modes.NAME"),
        (SPEC + "      max_lead_time: 90\n", "belongs under modes.NAME"),
        (SPEC.replace("  bike:", "bike:"), "belongs under vehicles"),
        (SPEC + "    rent: {per: hub, rate: 5}\n", "belongs under modes.NAME.costs"),
        (SPEC + "busiest_pairs: 2\n", "belongs under data"),
    ],
)
def test_a_key_indented_under_the_wrong_block_is_sent_home(project, spec, says):
    assert_says(project.problem(spec=spec), says, "indentation")


@pytest.mark.parametrize(
    ("spec", "says"),
    [
        (SPEC.replace("  demand", "\tdemand"), ["spec.yaml:4", "not tabs"]),
        (SPEC + "name: [a\n", ["line 23", "not valid YAML"]),
        (SPEC + "name: !!python/object/apply:os.getcwd []\n", ["spec.yaml:23", "tag"]),
        (SPEC + "---\nname: b\n", ["second YAML document"]),
        (SPEC + "name: &a [*a]\n", ["*a"]),
        (SPEC + "name: a\x1bb\n", ["spec.yaml:23", "U+001B"]),
        ("", ["a spec is a mapping", "plan init"]),
    ],
)
def test_text_that_is_not_a_spec_is_refused_with_its_line(project, spec, says):
    assert_says(project.problem(spec=spec), *says)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "gbk"])
def test_a_spec_reads_alike_in_any_encoding(project, encoding):
    assert (
        project.load(spec=(SPEC + "name: 深圳市\n").replace("\n", "\r\n").encode(encoding)).name == "深圳市"
    )


def test_errors_in_the_spec_and_in_each_table_come_at_once(project):
    spec = (
        SPEC.replace("0.5", "20")
        .replace("vehicle: drone", "vehicle: dron")
        .replace("per: vehicle, rate: 200", "per: kgs, rate: -1")
    )
    problems = project.problems(
        spec=spec, points="id,x,y\nA,0,0\nB,5,?\n", demand="origin,destination,kg_per_day\nA,Q,-1\n"
    )
    says = [
        'Did you mean "20%"?',
        'Did you mean "drone"?',
        'Did you mean "kg"?',
        "rate is -1",
        '"?"',
        '"Q"',
        "negative",
    ]
    assert len(problems) == len(says)
    assert_says("\n".join(problems), *says)


def test_extends_merges_mappings_replaces_the_rest_and_removes_nulls(project):
    project.load("modes.air.hubs.aprons=[4]")
    project.write("more.yaml", "modes: {air: {hubs: {aprons: [4, 8], max: null}}}\nmarket_share: 0.1\n")
    top = "extends: [../spec.yaml, ../more.yaml]\nmodes: {road: null, air: {hubs: {aprons: [6]}}}\n"
    scenario = load_scenario(project.write("study/top.yaml", top))
    assert (list(scenario.modes), scenario.market_share, scenario.name) == (["air"], 0.1, "top")
    assert (scenario.modes["air"].hubs.aprons, scenario.modes["air"].hubs.max) == ((6,), None)
    assert scenario.warnings == ()


def test_a_path_starts_from_the_file_that_names_it(project):
    project.load()
    project.write("study/points.csv", "id,x,y\ndecoy,0,0\n")
    project.write("study/demand.csv", "origin,destination,kg_per_day\nC,B,3\n")
    scenario = load_scenario(
        project.write("study/top.yaml", "extends: ../spec.yaml\ndata: {demand: demand.csv}\n")
    )
    assert pairs(scenario) == {("C", "B"): 3}


def test_a_path_on_the_command_line_starts_from_the_working_folder(project, monkeypatch):
    monkeypatch.chdir(project.write("here/other.csv", "origin,destination,kg_per_day\nC,B,3\n").parent)
    assert pairs(project.load("data.demand=other.csv")) == {("C", "B"): 3}


def test_an_extends_cycle_is_named(project):
    project.write("other.yaml", "extends: spec.yaml\n")
    assert_says(project.problem(spec=SPEC + "extends: other.yaml\n"), "spec.yaml -> other.yaml -> spec.yaml")


def test_a_missing_file_suggests_its_neighbour(project):
    problem = project.problem(spec=SPEC.replace("demand.csv", "demands.csv"))
    assert_says(problem, "spec.yaml:4: data.demand", 'Did you mean "demand.csv"?')


def test_a_star_sets_only_the_names_that_have_the_path(project):
    scenario = project.load("modes.*.hubs.max=7", "modes.*.costs.*.rate=3")
    assert [mode.hubs.max for mode in scenario.modes.values()] == [7, None]
    assert [term.rate for mode in scenario.modes.values() for term in mode.costs.values()] == [3, 3]
    assert_says(project.problem("modes.*.hubs.maxx=7"), "none has")


def test_a_setting_reaches_into_a_short_form_and_a_name_with_dots(project):
    spec = SPEC.replace("air:", "v1.2:")
    scenario = project.load("modes.v1.2.queue=M/G/1", "modes.v1.2.queue.scv=2", spec=spec)
    assert (scenario.modes["v1.2"].queue.model, scenario.modes["v1.2"].queue.scv) == ("M/G/1", 2)


def test_a_setting_leaves_the_other_users_of_an_alias_alone(project):
    spec = SPEC.replace("  road:", "  twin: *air\n  third: {<<: *air, pooling: 3}\n  road:").replace(
        "air:", "air: &air", 1
    )
    modes = project.load("modes.twin.hubs.max=9", spec=spec).modes
    assert [(mode.hubs.max, mode.pooling) for mode in modes.values()] == [(2, 1), (9, 1), (2, 3), (None, 1)]


@pytest.mark.parametrize(
    "setting",
    ["market_share", "=1", "pooling=", "a..b=1", "market_share.x=1", "pooling=[", "poolng=null", "name=#1"],
)
def test_a_bad_setting_is_quoted_back(project, setting):
    assert project.problem(setting).startswith(f'--set "{setting}"')


def test_a_null_that_removes_nothing_is_pointed_out(project):
    assert_says(project.warnings("modes.raod=null"), "removes nothing", '"road"')


def test_vary_gives_each_item_with_its_source():
    assert parse_values("[4,8],[16], 1e-3,'a,b',NO, 15 km,é") == [
        ("[4,8]", [4, 8]),
        ("[16]", [16]),
        ("1e-3", 0.001),
        ("'a,b'", "a,b"),
        ("NO", "NO"),
        ("15 km", "15 km"),
        ("é", "é"),
    ]
    with pytest.raises(InputError, match="--vary"):
        parse_values("[4,8")


def test_the_resolved_spec_keeps_quantities_as_written(project):
    assert resolved_spec(project.write("spec.yaml", SPEC), ["pooling=2 lb"])["pooling"] == "2 lb"


def test_deep_nesting_and_alias_bombs_are_refused(project):
    assert_says(project.problem(spec="a: " + "[" * 5000), "40 levels")
    chain = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(60))
    assert_says(project.problem(spec=chain), "40 levels")
    bomb = "a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 10}]\n" for n in range(12))
    assert_says(project.problem(spec=bomb), "aliases", "1,000,000")


def test_an_oversized_file_is_refused_unread(project):
    with (project.folder / "huge.csv").open("wb") as file:
        file.truncate(limits.TABLE_BYTES + limits.MEGABYTE)
    assert_says(project.problem(spec=SPEC.replace("demand.csv", "huge.csv")), "501 MB", "Keep fewer")
    with pytest.raises(InputError, match="limit is 20 MB"):
        load_scenario(project.folder / "huge.csv")


def test_an_anchor_in_another_script_is_told_what_a_name_may_hold(project):
    problem = project.problem(spec=SPEC.replace("drone: {", "drone: &无人机 {"))
    assert_says(problem, "spec.yaml:7", "&无人机", "Name an anchor")
