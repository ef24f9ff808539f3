"""Decides which trunk legs a plan uses where a lead-time cap needs their batches to fill in time.

A leg is worth having only with enough kg, so fractional routes spread over far too many. They are gathered
round by round: the thinnest legs close, and those that nearly have enough are promised the rest.
"""

from dataclasses import replace

import numpy as np

from compiler.network.arrays import Network
from compiler.network.plan import Draft
from compiler.network.routes import least_leg_kg
from dsl.scenario import Floats, Indices

_NEARLY = 0.7  # a leg with this share of the kg that it needs is promised the rest


class LegChoice:
    def __init__(self, network: Network) -> None:
        self._network = network
        # By leg: the most kg that its routes may need. It is infinite until decided, and below 0 if closed.
        self._most = np.full(network.stations * network.size, np.inf)

    def decided(self, draft: Draft, broken: Indices) -> tuple[Draft, bool]:
        """Decides some more legs, and says whether that was all. `broken` legs failed their promise."""
        network, most = self._network, self._most
        legs, fill, need = self._fills(draft)
        is_open = np.isinf(most[legs])
        thin = np.flatnonzero(is_open & (fill < 1))
        thin = thin[np.argsort(fill[thin], kind="stable")]
        is_done = not len(thin) and not len(broken)

        # No flow may move on to a leg that has had none, or closing legs would never end.
        most[np.isinf(most) & ~np.isin(np.arange(len(most)), legs)] = -1
        hopeless = thin[fill[thin] < _NEARLY][: len(legs) - 1]
        if len(hopeless):
            most[legs[hopeless[: (len(hopeless) + 1) // 2]]] = -1
        else:
            promised = np.flatnonzero(is_open) if is_done else thin[len(thin) // 2 :]
            most[legs[promised]] = need[promised]
        most[broken[:1]] = -1

        table = most.reshape(network.stations, network.size)
        kept = least_leg_kg(network, draft.routes) <= most[draft.routes.legs(network)]
        return replace(
            draft,
            routes=draft.routes.take(kept),
            chosen=draft.chosen[kept],
            most_needed_kg=table,
            promised_kg=np.where(np.isfinite(table), np.maximum(table, 0), 0.0),
        ), is_done

    def _fills(self, draft: Draft) -> tuple[Indices, Floats, Floats]:
        """Gives the legs in use, the best share of their need that their routes fill, and that need.

        Leaving out a leg's slowest routes lowers its need, and also its kg.
        """
        network, routes = self._network, draft.routes
        kg = draft.chosen * draft.levels[routes.sender] * network.demand[routes.pair]
        leg, need = routes.legs(network), least_leg_kg(network, routes)
        order = np.lexsort((need, leg))
        order = order[kg[order] > 1e-9]
        legs, starts, group = np.unique(leg[order], return_index=True, return_inverse=True)
        total = np.cumsum(kg[order])
        fill = np.minimum((total - (total - kg[order])[starts][group]) / np.maximum(need[order], 1e-9), 1)
        # Of the choices that fill best, the last keeps the most routes.
        best = np.lexsort((fill, group))[np.append(starts[1:], len(order))[: len(starts)] - 1]
        return legs, fill[best], need[order][best]
