"""An expansion converges only on evidence. These systems are larger than any cluster."""
import functools

import large
import numpy as np
import pytest
from large_systems import classical, expand, judge, polarised, quantum, toric_code
from support import HAS_RESULT, chain, close, data_table, hamiltonian_table, qis, within_truncation, write

EXPANSION = ["--engine", "expansion"]
CHAIN = ["--lattice", "chain:inf", *EXPANSION]


def is_covered(found, column, right):
    return (abs(found[column] - right) <= found.column("truncation") + 1e-9).all()


def ring_with_second_neighbours(sites, first):
    return large.ring(np.zeros(sites), {1: np.full(sites, first), 2: np.full(sites, -0.1)})


def ising_chain_in_a_field(coupling, field):
    """<Z Z> and <Z> of H = -coupling Z Z - field Z, from the larger eigenvalue of the transfer matrix."""
    root = np.sqrt(np.sinh(field)**2 + np.exp(-4 * coupling))
    return [1 - 2 * np.exp(-4 * coupling) / (root * (np.cosh(field) + root)), np.sinh(field) / root]


@pytest.mark.parametrize("sites, ranks, reason", [(24, 0, "too cold"), (40, 3, "a loop that no cluster can hold")])
def test_a_correlation_round_a_cold_ring_is_not_taken_for_a_coupling(sites, ranks, reason):
    terms, coefficients, values = ring_with_second_neighbours(sites, -1.5)
    found = qis("infer", "-", *EXPANSION, "--max-work", 1, stdin=data_table(terms, values), ranks=ranks, code=3)
    assert found.status == "stalled" and is_covered(found, "coefficient", coefficients)
    assert found.messages.count(reason) == 1 and found["truncation"] < 1.5


def test_the_same_ring_converges_when_it_is_warm():
    terms, coefficients, values = ring_with_second_neighbours(40, -0.2)
    found = qis("infer", "-", *EXPANSION, stdin=data_table(terms, values))
    close(found["coefficient"], coefficients, 1e-6)


@pytest.mark.parametrize("distances", [(1, 2, 3), (1, 2, 3, 4)])
def test_equal_couplings_do_not_make_near_and_far_neighbours_alike(distances):
    terms, coefficients, values = large.ring(np.full(50, 0.01), {d: np.full(50, -0.03) for d in distances})
    found = qis("simulate", "-", *EXPANSION, "--accuracy", 1e-5, stdin=hamiltonian_table(terms, coefficients))
    close(found["value"], values, 1e-5)


@pytest.mark.parametrize("coupling, field", [(3, 1e-4), (2, 1e-3), (5, 1e-7)])
def test_a_weak_field_on_a_cold_chain_acts_on_whole_domains(coupling, field):
    found = qis("simulate", "-", *CHAIN, "--accuracy", 1e-3, "--max-work", 1, code=3,
                stdin=f"ZZ@nn,{-coupling}\nZ@site,{-field}\n")
    assert is_covered(found, "value", ising_chain_in_a_field(coupling, field))
    assert "so cold that correlations" in found.messages


def test_a_weak_field_on_a_warm_chain_converges():
    found = qis("simulate", "-", *CHAIN, "--accuracy", 1e-5, stdin="ZZ@nn,-0.4\nZ@site,-1e-3\n")
    close(found["value"], ising_chain_in_a_field(0.4, 1e-3), 1e-5)


@pytest.mark.parametrize("verb", ["infer", "simulate"])
@pytest.mark.parametrize("systems", [classical, quantum])
def test_no_run_converges_to_a_wrong_number(systems, verb):
    verdicts, ratios = zip(*(judge(verb, systems(seed), 0.3) for seed in range(20) if seed % 5 < 4))
    assert max(ratios) < 3  # also of those that stall
    assert set(verdicts) == {"useful", "stalled"} and verdicts.count("useful") >= 3


@pytest.mark.parametrize("seed, reason", [(216, "all spins reversed"), (133, "all spins reversed"),
                                          (76, "grow without bound")])
def test_a_fit_to_an_ordered_phase_states_its_error(seed, reason):
    found, errors = expand("infer", polarised(seed), "--max-work", 0.3, code=HAS_RESULT)
    assert (errors < found.column("truncation")).all() and reason in found.messages


def test_a_loop_whose_chords_cross_is_foreseen():
    """On a ring with first and third neighbours, six sites in a row hold such loops."""
    found, errors = expand("infer", classical(5978))
    within_truncation(errors, found, classical(5978).accuracy, 3)


def test_a_weak_field_does_not_hide_behind_the_value_of_a_distant_pair():
    terms, coefficients, values = large.ring(np.full(99, 5e-5), {1: np.full(99, -1.1), 3: np.zeros(99)})
    found = qis("simulate", "-", *EXPANSION, "--accuracy", 1e-4, stdin=hamiltonian_table(terms, coefficients))
    close(found["value"], values, 1e-4)


@pytest.mark.parametrize("distance, coupling", [(3, 0), (4, 0), (4, -0.01)])
def test_weak_bonds_are_no_shortcut_for_the_correlation_round_a_ring(distance, coupling):
    terms, coefficients, values = large.ring(np.zeros(40), {1: np.full(40, -1.1), distance: np.full(40, coupling)})
    found = qis("simulate", "-", *EXPANSION, "--accuracy", 1e-5, "--max-work", 0.5, code=3,
                stdin=hamiltonian_table(terms, coefficients))
    assert is_covered(found, "value", values)


@pytest.mark.parametrize("verb", ["infer", "simulate"])
def test_wide_terms_stall_at_the_limit_of_work(verb):
    found, errors = expand(verb, toric_code(4, 1), "--max-work", 0.3, code=3)
    assert "--max-work" in found.messages and (errors < found.column("truncation")).all()


@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson"])
def test_a_search_that_runs_away_stalls(method):
    """The energy of a bond of the Heisenberg chain is at least 1/4 - ln 2."""
    found = qis("infer", "-", *CHAIN, "--method", method, "--max-work", 1, stdin="term,value\nSS@nn,-0.6\n", code=3)
    assert found.status == "stalled" and "floating point" not in found.messages
    assert "out of reach" in found.messages and np.isinf(found["truncation"])


def test_a_fixed_order_keeps_its_exit_code_and_warns_of_its_truncation():
    terms, _, values = large.hidden_chain(30, 0.6, 1)
    write("d.csv", "term,value,error\n" + "".join(f"{term},{value},1e-5\n" for term, value in zip(terms, values)))
    coarse, fine = (qis("infer", "d.csv", *EXPANSION, "--order", order) for order in [4, 7])
    assert coarse.status == "converged" and "the truncation is above the error bar" in coarse.messages
    assert (fine.column("truncation") < fine["error"]).all() and "truncation" not in fine.messages


def test_a_fixed_order_in_an_ordered_phase_says_so():
    found = qis("simulate", "-", "--lattice", "square:inf", *EXPANSION, "--order", 9, stdin="ZZ@nn,-1\nZ@site,-1e-6\n")
    assert "the expansion has not converged" in found.messages
    assert is_covered(found, "value", [0.99858, (1 - np.sinh(2)**-4)**0.125])  # Onsager's and Yang's


def test_terms_whose_product_is_the_identity_are_a_loop():
    """The first seven multiply to 1, and the others are independent of them."""
    terms = ["Z0 Z1", "Z0 Z1 Z2", "Z2 Z3", "Z3 Z4 Z5", "Z5 Z6", "Z6 Z7", "Z4 Z7", *chain(50, ["ZZ"], "")[7:]]
    t = np.tanh(1)
    values = np.r_[[(t + t**6) / (1 + t**7)] * 7, [t] * 42]
    close(qis("simulate", "-", *EXPANSION, stdin=hamiltonian_table(terms, [-1] * 49))["value"], values, 1e-6)
    close(qis("infer", "-", *EXPANSION, stdin=data_table(terms, values))["coefficient"], -1, 1e-6)


@functools.cache
def long_chain():
    return large.hidden_chain(3000, 0.05, 1)


@pytest.mark.parametrize("words", [["simulate"], ["infer", "--method", "lbfgs"]])
def test_too_little_work_for_the_smallest_clusters_is_named(words):
    terms, coefficients, values = long_chain()
    table = hamiltonian_table(terms, coefficients) if words == ["simulate"] else data_table(terms, values)
    found = qis(*words, "-", *EXPANSION, "--max-work", 0.01, stdin=table, code=3)
    assert "the smallest clusters alone" in found.messages and np.isinf(found.column("truncation")).all()


def test_the_correlation_round_a_frustrated_ring_is_covered():
    found, errors = expand("infer", classical(30019), "--max-work", 1, code=3)
    within_truncation(errors, found, 1e-4, 3)
