"""The models that a schedule would build, as far as they can be built without solving any."""

import numpy as np

from compiler.formulations.conservative import ConservativeModel, Freedom
from compiler.formulations.discretisation import breakpoints_at, first_discretisation
from compiler.formulations.matrices import MatrixForm
from compiler.formulations.model import Model
from compiler.formulations.pruning import prune
from compiler.formulations.published import variants
from compiler.formulations.published.surrogates import coverage_model, median_model
from compiler.formulations.relaxed import relaxed_model
from compiler.lagrangian.dual import Dual
from compiler.lagrangian.guesses import access_ceilings
from compiler.lagrangian.scales import Scales
from compiler.network import Network
from compiler.network.plan import Draft
from compiler.network.reach import count_routes
from compiler.network.routes import Routes, all_routes
from compiler.network.size_limits import MAX_EMPTY_LEGS
from compiler.rules.rulebook import Rulebook
from compiler.schedules.schedule import Schedule
from compiler.tuning import Tuning

_LIST_UP_TO, _PRUNE_UP_TO = 400_000, 200_000_000  # routes


def preview(network: Network, schedule: Schedule) -> tuple[dict[str, MatrixForm], list[str]]:
    """Gives the models by name, and what a reader should know about them."""
    if schedule.tuning is not None:
        return _tight_models(network, schedule, schedule.tuning)
    models = {model.name: model.matrix_form() for model in _published_models(network, schedule)}
    partial = any(name.endswith("linear_part") for name in models)
    return models, ["The nonlinear rows are added inside SCIP, and are left out here."] * partial


def _published_models(network: Network, schedule: Schedule) -> list[Model]:
    first_step = (*schedule.opening, *schedule.each_round)[0].name
    if first_step == "median" and not network.is_decided:
        return [median_model(network)[0]]
    routes, breakpoints = all_routes(network), breakpoints_at(network, schedule.breakpoints)
    if first_step == "coverage" and not network.is_decided:
        return [coverage_model(network, routes)[0]]
    if first_step == "first_stage":
        return [variants.first_stage_model(network, routes).model]
    if first_step == "conic":
        return [variants.conic_model(network, routes, breakpoints).model]
    if first_step == "global":
        return [variants.exact_model(network, routes).model]
    builders = [variants.conservative_model] + [variants.relaxed_model] * (schedule.gap is not None)
    return [build(network, routes, breakpoints).model for build in builders]


def _tight_models(
    network: Network, schedule: Schedule, tuning: Tuning
) -> tuple[dict[str, MatrixForm], list[str]]:
    dual, count = Dual(Rulebook(network), tuning.ascent), count_routes(network)
    ceilings = np.full((network.stations, network.size), np.inf)
    notes = ["The conservative model is for given hubs; here, those that the most routes use."]
    if count > _LIST_UP_TO or network.may_open.sum() ** 2 > MAX_EMPTY_LEGS:
        if count > _PRUNE_UP_TO or count <= _LIST_UP_TO or dual.least_share.any():
            return {}, ["One model of the whole would be too large: models are only built for chosen hubs."]
        scales = Scales(dual)
        slack = tuning.relaxed.margin * scales.kg_price(scales.start.vector)
        ceilings = access_ceilings(dual, scales.start, slack)
        notes.append("Dear routes are pruned: one optimistic pseudo-pair on each trunk leg stands for them.")
    routes, pseudo_pairs = prune(network, dual.rulebook, ceilings)
    grid = first_discretisation(network, schedule.breakpoints, tuning.relaxed.tangents)
    relaxed = relaxed_model(network, dual.rulebook, routes, pseudo_pairs, grid)
    return {
        "relaxed": relaxed.model.matrix_form(),
        "conservative": _conservative(dual, routes, tuning),
    }, notes


def _conservative(dual: Dual, routes: Routes, tuning: Tuning) -> MatrixForm:
    network, rulebook = dual.network, dual.rulebook
    use = np.bincount(np.concatenate([routes.first, routes.last]), minlength=network.size)
    hubs = np.zeros(network.size, dtype=bool)
    hubs[np.argsort(-np.where(network.must_open, np.inf, use), kind="stable")[: network.max_hubs]] = True
    hubs &= network.may_open
    routes = routes.take(hubs[routes.first] & hubs[routes.last])
    draft = Draft(0.7 * network.level_cap * hubs[network.site_of], routes, np.zeros(len(routes)))
    price = tuning.planning.breach_price * rulebook.usual_cost
    freedom = Freedom(np.ones(len(routes), dtype=bool), exact_routes=True, breach_price=price)
    return ConservativeModel(network.with_hubs(hubs), rulebook, draft, freedom).form
