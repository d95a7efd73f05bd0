"""The stated truncation against the true error, on problems that an exact engine can check."""
import functools

import numpy as np
import pytest
from graphs import graph, hamiltonian, seeded_problem
from support import HAS_RESULT, hamiltonian_table, qis, write

PROBLEMS = 126
LIMITS = [["--order", 4], ["--order", 6], ["--accuracy", 1e-2], ["--order", 8], ["--accuracy", 1e-4]]


@functools.cache
def simulate_exactly(table):
    return qis("simulate", "-", stdin=table)


def worst_ratio(verb, terms, coefficients, options, ceiling=np.inf):
    table = hamiltonian_table(terms, coefficients)
    exact = simulate_exactly(table)
    write("h.csv", table)
    write("d.csv", exact.text)
    found = qis(verb, "d.csv" if verb == "infer" else "h.csv", "--engine", "expansion", *options, code=HAS_RESULT)
    assert found.column("truncation").max() <= ceiling
    misses = found["coefficient"] - coefficients if verb == "infer" else found["value"] - exact["value"]
    return ((abs(misses) - 1e-13) / found.column("truncation")).max()


@pytest.mark.parametrize("verb", ["infer", "simulate"])
def test_the_truncation_of_every_row_is_honest(verb):
    ratios = np.array([worst_ratio(verb, *seeded_problem(seed, 10, 18)[1:], LIMITS[seed % len(LIMITS)])
                       for seed in range(PROBLEMS)])
    assert np.mean(ratios < 3) >= 0.95 and ratios.max() < 10
    assert np.mean(ratios > 0.1) > 0.3  # and not safe by being huge


@pytest.mark.parametrize("verb", ["infer", "simulate"])
@pytest.mark.parametrize("kind, order", [("kagome", 6), ("honeycomb", 6), ("heavy-hexagon", 8), ("square", 6)])
def test_loops_are_foreseen_where_smaller_clusters_show_no_sign(verb, kind, order):
    problem = hamiltonian(graph(kind, 22), "ferromagnet", 0.5, None)
    assert worst_ratio(verb, *problem, ["--order", order], ceiling=0.2) < 3


def test_the_loop_of_a_ring_is_foreseen():
    assert 0.1 < worst_ratio("infer", *hamiltonian(graph("chain", 20, True), "ferromagnet", 1.5, None),
                             ["--order", 6]) < 3
