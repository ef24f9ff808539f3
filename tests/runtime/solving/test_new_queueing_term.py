"""A queueing term is added in one place."""

from pytest import approx

from dsl import load_scenario
from dsl.queueing import QUEUE_MODELS, QueueModel, Term
from runtime import solve

SPEC = """\
version: 1
data:
  points: [{id: A, x: 0, y: 0}, {id: B, x: 12, y: 0}]
  demand: [{origin: A, destination: B, kg_per_day: 240}, {origin: B, destination: A, kg_per_day: 240}]
market_share: 0.6
solve: {gap: 0.001}
vehicles: {drone: {speed: 48}}
modes:
  air:
    network: hub_and_spoke
    vehicle: drone
    access: {vehicle: drone, range: 1}
    hubs: {aprons: [8, 12, 16]}
    queue: steep
    costs: {fleet: {per: vehicle, rate: 100}, pads: {per: apron, rate: 1}}
"""


class Steep(Term):
    has_overflow = True

    def value(self, level):
        return 10 * level**2

    def slope(self, level):
        return 20 * level

    def overflow(self, level, aprons):
        return level ** (aprons / 2)


def test_a_new_term_runs_from_a_spec_through_auto_global_and_aprons(tmp_path, monkeypatch):
    monkeypatch.setitem(QUEUE_MODELS, "steep", QueueModel(lambda queue: Steep()))
    (tmp_path / "spec.yaml").write_text(SPEC)
    # Both hubs need a level of 0.6. Then 7.2 vehicles wait and 6 fly, and 0.6^6 is the first power under 5%.
    expected = 14 * 100 + 2 * 12
    for method in ("auto", "global"):
        plan = solve(load_scenario(tmp_path / "spec.yaml", [f"solve.method={method}"]), jobs=1).modes["air"]
        assert (plan.status, plan.cost) == ("optimal", approx(expected))
