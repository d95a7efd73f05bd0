"""The statistical trace."""
import numpy as np
import pytest
from gibbs import ising_chain
from support import (chain, close, data_table, hamiltonian_table, qis, random_hamiltonian, refusal, thermal_values,
                     write)


def ising(sites):
    couplings = np.random.default_rng(sites).uniform(0.3, 0.8, 2 * sites - 1)
    return chain(sites, ["ZZ"], "X"), couplings, ising_chain(couplings[:sites - 1], couplings[sites - 1:])


def typical(verb, table, *options, **more):
    return qis(verb, "-", "--engine", "typicality", *options, stdin=table, **more)


@pytest.mark.quick
@pytest.mark.parametrize("kind", ["ising", "complex"])
def test_errors_cover_the_exact_values_two_times_in_three(kind):
    if kind == "ising":
        terms, couplings, exact = ising(12)
    else:
        terms, couplings = random_hamiltonian(kind, 8, 0)
        exact = thermal_values(terms, couplings)
    runs = [typical("simulate", hamiltonian_table(terms, couplings), "--samples", 32, "--seed", s) for s in range(50)]
    close(np.mean([abs(run["value"] - exact) <= run["error"] for run in runs]), 0.68, 0.06)


def test_vectors_that_do_not_fit_the_cache():
    terms, couplings, exact = ising(19)
    found = typical("simulate", hamiltonian_table(terms, couplings), "--samples", 16, ranks=2)
    close((found["value"] - exact) / found["error"], 0, 5)
    assert found["error"].max() < 0.01


@pytest.mark.quick
@pytest.mark.parametrize("verb, column", [("simulate", "value"), ("infer", "coefficient")])
def test_one_seed_gives_one_result_on_any_number_of_ranks(verb, column):
    terms, couplings, exact = ising(9)
    table = hamiltonian_table(terms, couplings) if verb == "simulate" else data_table(terms, exact)
    alone = typical(verb, table, "--samples", 50, "--seed", 3)
    for ranks in [2, 3, 4]:
        close(typical(verb, table, "--samples", 50, "--seed", 3, ranks=ranks)[column], alone[column], 1e-6)
    assert abs(typical(verb, table, "--samples", 50, "--seed", 4)[column] - alone[column]).max() > 1e-4


@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson", "qis", "qis-sequential"])
def test_the_sampling_error_reaches_the_couplings(method):
    terms, couplings, exact = ising(9)
    runs = [typical("infer", data_table(terms, exact), "--samples", 64, "--method", method, "--seed", seed)
            for seed in range(12)]
    assert {run.status for run in runs} == {"converged"}
    close(np.std([(run["coefficient"] - couplings) / run["error"] for run in runs]), 1, 0.3)


def test_the_samples_suit_the_errors_of_the_data():
    terms, _, exact = ising(10)
    rough, fine = (typical("infer", data_table(terms, exact, np.full(19, error))) for error in [0.02, 0.004])
    assert rough["samples"] < fine["samples"] and fine["noise"] < 0.004


def test_commuting_terms_have_the_error_of_the_series():
    found = typical("infer", "Z0 Z1,0.5\nZ1 Z2,-0.3\n")
    assert found.status == "converged" and found["error"].max() < 1e-3
    close((found["coefficient"] - np.arctanh([-0.5, 0.3])) / found["error"], 0, 2)


def test_values_that_no_state_has_end_the_run():
    found = typical("infer", "X0,0.8\nZ0,0.65\n", code=3)
    assert found.status == "stalled" and found["evaluations"] < 30


def test_samples_belong_to_typicality():
    assert "--engine typicality" in refusal("simulate", "-", "--samples", 8, stdin="Z0,1")


@pytest.mark.parametrize("bonds, fields", [(["ZZ"], "X"), (["XY", "YZ", "ZZ"], "XYZ")])
def test_ranks_that_share_a_vector_give_the_same_values(bonds, fields):
    sites = 16 + (fields == "X")
    terms = chain(sites, bonds, fields) + [f"Y0 Y{sites - 1}"] * (fields != "X")
    write("h.csv", hamiltonian_table(terms, np.random.default_rng(0).uniform(-0.5, 0.5, len(terms))))
    words = ["--engine", "typicality", "--samples", 16]
    alone = qis("simulate", "h.csv", *words)
    write("d.csv", data_table(terms, alone["value"]))
    for ranks in [3, 4] if fields != "X" else [4]:
        assert qis("plan", "d.csv", *words, "--ranks", ranks)["ranks_per_vector"] > 1
        shared = qis("simulate", "h.csv", *words, ranks=ranks)
        for key in ["value", "error", "log_z", "heat_capacity"]:
            close(shared[key], alone[key], 2e-5)
    steps = [qis("infer", "d.csv", *words, "--start", "zero", "--max-iterations", 2, ranks=ranks, code=3)
             for ranks in ([0, 4] if fields == "X" else [])]
    assert not steps or abs(steps[0]["coefficient"] - steps[1]["coefficient"]).max() < 1e-4
