import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsl import InputError
from dsl.formula import Formula
from dsl.formula.shape import shape_fault

RHO = np.linspace(0, 0.99, 100)


@pytest.mark.parametrize(
    ("text", "value", "slope"),
    [
        ("rho/(1-rho)", RHO / (1 - RHO), (1 - RHO) ** -2),
        ("2*rho", 2 * RHO, 2 + 0 * RHO),
        ("0", 0 * RHO, 0 * RHO),
        ("rho^1.5", RHO**1.5, 1.5 * RHO**0.5),
        ("rho * sqrt(rho)", RHO**1.5, 1.5 * RHO**0.5),
        ("-log(1-rho)", -np.log(1 - RHO), 1 / (1 - RHO)),
        ("rho + rho**2/(1-rho)", RHO / (1 - RHO), (1 - RHO) ** -2),
        ("2^rho - 1", 2**RHO - 1, np.log(2) * 2**RHO),
        ("-rho^2 + 2*rho^2^1", RHO**2, 2 * RHO),
        ("exp(rho) - 1 - rho - rho^2/2", np.exp(RHO) - 1 - RHO - RHO**2 / 2, np.exp(RHO) - 1 - RHO),
    ],
)
def test_an_ordinary_formula_is_accepted_with_its_exact_slope(text, value, slope):
    formula = pickle.loads(pickle.dumps(Formula(text)))
    assert shape_fault(formula, 0.99) is None
    np.testing.assert_allclose(
        [formula.value(RHO), formula.slope(RHO)], [value, slope], rtol=1e-12, atol=1e-14
    )


@pytest.mark.parametrize(
    "text",
    [
        "rho^sqrt(8)/(1-rho) + 3*rho",
        "1/(1-rho) - 1",
        "1/(1-rho) - 1 - rho - rho^2",
        "rho/sqrt(1-rho)",
        "1e6*rho/(1-rho)^3",
        "2*rho/(1-rho^2)",
        "rho*(2-rho)/(2*(1-rho))",
        "sqrt(rho^3)",
        "1 - sqrt(1-rho^2)",
        "(rho + rho^2)/(1 - rho) - rho",
        "3*rho + 27*rho^4/(2*(1-rho)^2)/(3 + 9*rho + 13.5*rho^2 + 13.5*rho^3/(1-rho))",
    ],
)
def test_formulas_of_queueing_theory_are_accepted(text):
    assert shape_fault(Formula(text), 0.99) is None


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("rho + 1", "must be 0"),
        ("rho^2 - rho/1000", "decreasing"),
        ("sqrt(rho)", "slope"),
        ("log(1 + rho)", "not convex"),
        ("rho - 1e-6*rho^2", "not convex"),
        ("rho/(0.9 - rho)", "convex"),
        ("rho*log(rho)", "not finite"),
        ("sqrt(0.5) - sqrt(0.5 - rho)", "not finite"),
        ("rho^2 + 1e-3*exp(-((rho - 0.31234567)/1e-7)^2)", "convex"),
        ("rho^2 + rho*1e-20/(rho - 0.31234567)", "at rho = 0.3123"),
        ("rho^2 + 1 - exp(-1e30*rho)", "convex"),
        ("(rho + 1e17) - 1e17", "convex"),
        ("exp(1000*rho) - 1", "not finite"),
    ],
)
def test_a_formula_without_the_three_properties_is_refused(text, says):
    assert says in shape_fault(Formula(text), 0.99).replace("near rho", "at rho")


def test_only_levels_up_to_the_cap_matter():
    assert shape_fault(Formula("rho/(0.9 - rho)"), 0.85) is None
    assert "not finite at rho = 1" in shape_fault(Formula("rho/(1 - rho)"), 1.0)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "rho.real",
        "2rho",
        "rho(2)",
        "exp",
        "exp()",
        "exp(*rho)",
        "rho//2",
        "()",
        "",
        "9^9^9^9",
        "rho/0",
        "(-8)^0.5",
        "1e999",
        "-" * 400 + "rho",
        "(" * 240 + "rho" + ")" * 240,
        "rho+" * 200 + "1",
    ],
    ids=lambda text: text[:16],
)
def test_text_that_is_not_a_formula_is_refused(text):
    with pytest.raises(InputError):
        Formula(text)


def test_a_formula_builds_over_a_solvers_variables():
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    rho = model.addVar(ub=0.9)
    functions = {"exp": pyscipopt.exp, "log": pyscipopt.log, "sqrt": pyscipopt.sqrt}
    model.addCons(Formula("-log(1 - rho) * sqrt(4)").build(rho, functions) <= 2)
    model.setObjective(rho, "maximize")
    model.optimize()
    assert model.getObjVal() == pytest.approx(1 - np.exp(-1), abs=1e-5)


EXPRESSIONS = st.recursive(
    st.sampled_from(["rho", "rho", "(1-rho)", "1", "2", "0.5", "3"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["exp", "log", "sqrt", "-"]), inner)
    ),
    max_leaves=6,
)


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(EXPRESSIONS)
def test_every_tangent_of_an_accepted_formula_lies_beneath_it(text):
    try:
        formula = Formula(f"rho * {text}")
    except InputError:
        return
    if shape_fault(formula, 0.9) is None:
        rho = np.append(0, np.random.default_rng(0).uniform(0, 0.9, 200))
        value, slope = formula.value(rho), formula.slope(rho)
        tangents = value[:, None] + slope[:, None] * (rho - rho[:, None])
        assert (tangents <= value + 1e-8 * (1 + value)).all()
        assert (slope >= -1e-8).all()
