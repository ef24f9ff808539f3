"""The queueing terms, against closed forms and a birth-death chain."""

import numpy as np
import pytest
from pytest import approx

from compiler.network import build_network
from compiler.network.levels import level_grid
from dsl.scenario import HubRules, Queue
from tests.oracle import physics
from tests.oracle.tiny import MODE, QUEUES, tiny, with_mode

LEVELS = np.array([0.0, 0.01, 0.3, 0.65, 0.9, 0.99])
MANY_SERVERS = Queue("M/M/c", servers=200)


def mean_number(servers, level):
    return sum(number * chance for number, chance in enumerate(physics.chain(servers, level)))


@pytest.mark.parametrize(
    ("queue", "value", "slope"),
    [
        (Queue(), 4.0, 25.0),
        (Queue("M/D/1", scv=0.0), 2.4, 13.0),
        (Queue("M/G/1", scv=3.0), 7.2, 49.0),
        (Queue("G/G/1", variability=0.25), 1.6, 7.0),
        (Queue("M/M/c", servers=2), 1.6 / 0.36, 3.28 / 0.36**2),  # 2ρ / (1 − ρ²)
        (Queue("none", max_level=1.0), 0.0, 0.0),
    ],
)
def test_a_term_has_its_textbook_value_and_slope_at_a_level_of_80_percent(queue, value, slope):
    term, level = queue.term, np.array(0.8)
    assert (term.value(level), term.slope(level)) == approx((value, slope))


@pytest.mark.parametrize("servers", [1, 2, 5, 40, 200])
def test_value_and_overflow_are_those_of_the_birth_death_chain(servers):
    queue = Queue("M/M/c", servers=servers)
    assert queue.term.value(LEVELS) == approx([mean_number(servers, level) for level in LEVELS])
    for aprons in {1, max(servers - 1, 1), servers, servers + 1, servers + 12}:
        tails = [sum(physics.chain(servers, level)[aprons + 1 :]) for level in LEVELS]
        assert queue.term.overflow(LEVELS, np.array(float(aprons))) == approx(tails, abs=1e-12)


def test_service_variability_scales_only_the_vehicles_beyond_the_servers():
    expected = [3 * level + 0.7 * (mean_number(3, level) - 3 * level) for level in LEVELS]
    assert Queue("M/G/c", scv=0.4, servers=3).term.value(LEVELS) == approx(expected)


@pytest.mark.parametrize("scv", [0.0, 1.0, 2.5])
def test_one_servers_overflow_chances_add_up_to_its_mean(scv):
    queue = Queue("M/G/1", scv=scv)
    tails = queue.term.overflow(LEVELS[:, None], np.arange(8000.0))
    assert tails.sum(axis=1) == approx(physics.waiting(queue, LEVELS), abs=1e-9)
    assert tails[:, 5] == approx([physics.overflow(queue, level, 5) for level in LEVELS])


@pytest.mark.parametrize("queue", [*QUEUES[1:], MANY_SERVERS], ids=lambda queue: queue.model)
def test_the_slope_is_the_derivative_and_no_tangent_rises_above_the_term(queue):
    term, inner = queue.term, LEVELS[1:]
    assert term.slope(inner) == approx((term.value(inner + 1e-7) - term.value(inner - 1e-7)) / 2e-7, rel=1e-5)
    touching, levels = level_grid(term, 0.99, 20), np.linspace(0, 0.99, 500)[:, None]
    assert (touching[0], touching[-1], term.value(np.array(0.0))) == (0, 0.99, 0)
    assert (
        term.value(touching) + term.slope(touching) * (levels - touching) <= term.value(levels) + 1e-9
    ).all()


@pytest.mark.parametrize("queue", QUEUES[1:6], ids=lambda queue: queue.model)
def test_each_apron_count_caps_the_level_where_its_overflow_chance_is_met(queue):
    counts = (1, 4, 32, 2000)
    scenario = with_mode(tiny(1), queue=queue, hubs=HubRules(aprons=counts))
    mode = scenario.modes[MODE]
    assert build_network(scenario, mode).apron_caps == approx([physics.level_cap(mode, h) for h in counts])
