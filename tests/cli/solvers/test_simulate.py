"""The exact engines against the oracle, closed forms and each other."""
import numpy as np
import pytest
from gibbs import Family, ising_chain
from support import (DISTRIBUTED, chain, close, data_table, hamiltonian_table, qis, random_hamiltonian, refusal,
                     thermal_values, write)


def check_against_oracle(terms, coefficients, *options, beta=1.0, ranks=0, tolerance=1e-12):
    found = qis("simulate", "-", "--beta", beta, *options, ranks=ranks, stdin=hamiltonian_table(terms, coefficients))
    family = Family(terms)
    log_z, values = family.average(-beta * coefficients)
    levels = np.linalg.eigvalsh(family.matrix(beta * coefficients))
    weights = np.exp(-levels - log_z)
    assert found.terms == terms
    close(found["value"], values, tolerance)
    close(found["log_z"], log_z, tolerance * max(1, log_z))
    close(found["energy"], coefficients @ values, 10 * tolerance)
    close(found["entropy"], weights @ levels + log_z, 10 * tolerance * max(1, log_z))
    close(found["heat_capacity"], weights @ (levels - weights @ levels) ** 2, 100 * tolerance * max(1, log_z))
    return found


@pytest.mark.parametrize("ranks", [1, 2, 3, 4, 6])
@pytest.mark.parametrize("solver", DISTRIBUTED + ["lapack"])
def test_every_eigensolver_on_any_number_of_ranks(solver, ranks):
    for offset, kind in enumerate(["real", "complex", "degenerate"]):
        sites = 1 + (2 * ranks + 3 * offset + len(solver)) % 9
        found = check_against_oracle(*random_hamiltonian(kind, sites, ranks), "--eigensolver", solver, ranks=ranks)
        assert (found.summary["engine"], found.summary["eigensolver"]) == ("dense", solver)


@pytest.mark.quick
@pytest.mark.parametrize("solver", DISTRIBUTED)
def test_a_distributed_eigensolver_needs_no_launcher(solver):
    check_against_oracle(*random_hamiltonian("complex", 4, 0), "--eigensolver", solver)


@pytest.mark.threaded
@pytest.mark.parametrize("kind", ["real", "complex"])
def test_the_dense_engine_with_all_blas_threads(kind):
    check_against_oracle(*random_hamiltonian(kind, 8, 0), "--engine", "dense")


@pytest.mark.quick
@pytest.mark.parametrize("kind", ["real", "complex", "degenerate", "parity", "classical", "scattered"])
@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
def test_engines_from_hot_to_cold(engine, kind):
    for seed, (sites, beta) in enumerate([(1, 1), (3, 50), (5, 0.01), (6, 5), (7, 50), (8, 1)]):
        for symmetry in [[], ["--no-symmetry"]]:
            check_against_oracle(*random_hamiltonian(kind, sites, seed), "--engine", engine, *symmetry,
                                 beta=beta, tolerance=1e-10)


@pytest.mark.quick
@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", ["complex", "parity"])
def test_chebyshev_on_ranks(kind, ranks):
    found = check_against_oracle(*random_hamiltonian(kind, 7, ranks), "--engine", "chebyshev", beta=3, ranks=ranks)
    assert found.summary["engine"] == "chebyshev"


def test_free_fermions_past_dense_matrices():
    random = np.random.default_rng(1)
    bonds, fields = random.uniform(-1, 1, 12), random.uniform(-1, 1, 13)
    found = qis("simulate", "-", stdin=hamiltonian_table(chain(13, ["ZZ"], "X"), [*bonds, *fields]), ranks=2)
    assert found.summary["engine"] == "chebyshev"
    close(found["value"], ising_chain(bonds, fields), 1e-12)


def test_a_classical_chain_of_24_sites_has_its_closed_form():
    bonds = np.linspace(-1, 1, 23)
    found = qis("simulate", "-", stdin=hamiltonian_table(chain(24, ["ZZ"], ""), bonds), ranks=3)
    close(found["value"], -np.tanh(bonds), 1e-12)
    close(found["log_z"], np.log(2) + np.log(2 * np.cosh(bonds)).sum(), 1e-11)


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
def test_observables_and_a_prior(engine):
    terms, coefficients = random_hamiltonian("parity", 5, 2)
    others = ["Z0 Z4", "X0 X2", "Z1", "Y0 Y1", "0.5 X0 + -2 Z1 Z3", "Y2"]
    write("prior.csv", hamiltonian_table(terms[:3], coefficients[:3]))
    found = qis("simulate", "-", "--prior", "prior.csv", "--observe", write("others.txt", "\n".join(others)),
                "--beta", 0.7, "--engine", engine, stdin=hamiltonian_table(terms[3:], coefficients[3:]))
    expected = Family(terms + others).average(-0.7 * np.r_[coefficients, np.zeros(len(others))])[1]
    close(found["value"], expected[len(terms):], 1e-12)


def test_infinite_temperature():
    found = qis("simulate", "-", "--beta", 0, stdin="term,coefficient\nN0,3\nX1,1\n")
    close([*found["value"], found["energy"], found["entropy"]], [0.5, 0, 1.5, 2 * np.log(2)], 1e-15)


def test_shots_are_binomial():
    values = -np.tanh(np.linspace(-1, 1, 16))
    table = hamiltonian_table(chain(16, [], "Z"), np.linspace(-1, 1, 16))
    runs = [qis("simulate", "-", "--shots", 1000, "--seed", seed, stdin=table) for seed in range(25)]
    means, errors = np.array([run["value"] for run in runs]), np.array([run["error"] for run in runs])
    close(means * 500, np.round(means * 500), 1e-9)
    close(errors, np.sqrt((1 - means**2) / 1000), 1e-15)
    scores = (means - values) / np.sqrt((1 - values**2) / 1000)
    close([scores.mean(), scores.std()], [0, 1], 0.15)


def test_shots_without_a_seed_differ_and_name_theirs():
    table = hamiltonian_table(*random_hamiltonian("real", 4, 0))
    first, second = (qis("simulate", "-", "--shots", 10000, stdin=table) for _ in range(2))
    assert first.rows != second.rows
    assert qis("simulate", "-", "--shots", 10000, "--seed", first.summary["seed"], stdin=table).rows == first.rows


@pytest.mark.parametrize("options", [[], ["--engine", "dense"], ["--engine", "chebyshev"]])
def test_too_large_is_refused_with_what_it_needs(options):
    message = refusal("simulate", "-", *options, ranks=2, stdin=hamiltonian_table(*random_hamiltonian("real", 40, 0)))
    assert "too large" in message and "of memory" in message and "typicality" in message


def test_grids_side_by_side():
    """Four sectors on two grids of eight ranks, and a rank that is left out."""
    terms = chain(9, ["XX", "ZZ"], "") + ["Z8 Z9", "X8 X9", "Y0 Y1"]
    coefficients = np.random.default_rng(0).uniform(-1, 1, len(terms))
    values = thermal_values(terms, coefficients)
    plan = qis("plan", write("d.csv", data_table(terms, values)), "--eigensolver", "scalapack", "--ranks", 17)
    assert (plan["grids"], plan["idle_ranks"]) == (2, 1)
    found = qis("simulate", write("h.csv", hamiltonian_table(terms, coefficients)), "--eigensolver", "scalapack",
                ranks=17)
    close(found["value"], values, 1e-12)
