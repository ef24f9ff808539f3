"""The models that a method would build, as far as they can be built without solving any."""

import numpy as np

from compiler.discretisation import coarse_discretisation
from compiler.lagrangian.guesses import access_ceilings
from compiler.lagrangian.scales import first_prices
from compiler.lagrangian.tariff import Tariff
from compiler.models.conservative import Draft, Freedom, conservative_model
from compiler.models.model import Model
from compiler.models.relaxed import relaxed_model
from compiler.network import Network
from compiler.pruning import prune
from compiler.reach import count_routes
from compiler.routes import Routes
from compiler.schedules.auto import TANGENTS
from compiler.schedules.paper import first_models
from compiler.size_limits import MAX_EMPTY_LEGS
from dsl.scenario import SolveOptions

_LIST_UP_TO, _PRUNE_UP_TO = 400_000, 200_000_000  # routes


def preview(network: Network, options: SolveOptions) -> tuple[list[Model], list[str]]:
    """The models, and what a reader should know about them."""
    if options.method != "auto":
        models = first_models(network, options)
        partial = any(model.name.endswith("linear_part") for model in models)
        return models, ["The nonlinear rows are added inside SCIP, and are left out here."] * partial

    count, ceilings = count_routes(network), np.full((network.size, network.size), np.inf)
    notes = ["The conservative model is for given hubs; here, those that the most routes use."]
    if count > _LIST_UP_TO or network.may_open.sum() ** 2 > MAX_EMPTY_LEGS:
        tariff = Tariff(network)
        if count > _PRUNE_UP_TO or count <= _LIST_UP_TO or tariff.least_share.any():
            return [], ["One model of the whole would be too large: models are only built for chosen hubs."]
        ceilings = access_ceilings(tariff, first_prices(tariff)[0], margin=0.15)
        notes.append("Dear routes are pruned: one optimistic pseudo-pair on each trunk leg stands for them.")
    routes, pseudo_pairs = prune(network, ceilings)
    relaxed = relaxed_model(network, routes, pseudo_pairs, coarse_discretisation(network, TANGENTS))
    return [relaxed.model, _conservative(network, routes)], notes


def _conservative(network: Network, routes: Routes) -> Model:
    use = np.bincount(np.concatenate([routes.first, routes.last]), minlength=network.size)
    hubs = np.zeros(network.size, dtype=bool)
    hubs[np.argsort(-np.where(network.must_open, np.inf, use), kind="stable")[: network.max_hubs]] = True
    hubs &= network.may_open
    routes = routes.take(hubs[routes.first] & hubs[routes.last])
    draft = Draft(0.7 * network.level_cap * hubs, routes, np.zeros(len(routes)))
    scale = max(float(routes.per_kg[0].max(initial=0.0)) * network.required_kg + network.cost.vehicle, 1.0)
    return conservative_model(
        network.with_hubs(hubs), draft, Freedom(np.ones(len(routes), dtype=bool)), scale
    ).model
