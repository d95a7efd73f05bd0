"""Inputs that have tripped the users of similar programs."""
import numpy as np
import pytest
from support import DISTRIBUTED, case, close, qis, refusal, write


def simulate(rows, *options, **more):
    return qis("simulate", "-", *options, stdin="term,coefficient\n" + rows, **more)


def test_a_periodic_length_of_two_has_each_bond_twice_and_says_so():
    found = qis("model", "ising", "--lattice", "chain:2")
    assert found.terms == ["Z0 Z1", "Z1 Z0"] and "twice" in found.messages
    close(qis("simulate", "-", stdin=found.text)["value"], np.tanh(2), 1e-15)


def test_a_periodic_length_of_one_has_no_self_loop_and_says_so():
    found = qis("model", "ising", "--lattice", "square:3x1")
    assert sorted(found.terms) == ["Z0 Z1", "Z1 Z2", "Z2 Z0"] and "length 1" in found.messages


def test_the_sign_of_y():
    close(simulate("Y0,1")["value"], -np.tanh(1), 1e-15)
    close(simulate("X0 Y0 Z0 X0 Y0 Y0 Z0,1")["value"], -np.tanh(1), 1e-15)


def test_factors_on_one_site_multiply_out():
    found = simulate("X0 X0,2")
    close([found["value"][0], found["log_z"]], [1, np.log(2) - 2], 1e-15)
    assert "not Hermitian" in refusal("simulate", "-", stdin="X0 Y0,1")


def test_a_bond_has_a_direction():
    found = simulate("X0 Z1,1", "--observe", write("terms.txt", "X0 Z1\nZ0 X1\nZ1 X0"))
    close(found["value"], [-np.tanh(1), 0, -np.tanh(1)], 1e-15)


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
def test_small_weights_are_kept_and_repeats_summed(engine):
    close(simulate("1e-9*Z0,1e9", "--engine", engine)["value"], -1e-9 * np.tanh(1), 1e-22)
    close(simulate("Z0,1e-9\nX1,6e-9\nX1,6e-9", "--engine", engine)["value"], [-1e-9, -12e-9, -12e-9], 1e-14)


def test_a_spin_is_half_a_pauli_matrix():
    close(simulate("Sz0,1")["value"], -np.tanh(0.5) / 2, 1e-15)


@pytest.mark.parametrize("engine", ["dense", "chebyshev"])
def test_no_overflow_in_the_cold(engine):
    found = simulate("Z0,1", "--beta", 1000, "--engine", engine)
    close([found["value"][0], found["log_z"]], [-1, 1000], 1e-11)


@pytest.mark.parametrize("solver", ["auto"] + DISTRIBUTED)
def test_a_dimer_on_three_ranks(solver):
    close(simulate("S0.S1,1", "--eigensolver", solver, ranks=3)["value"], 0.75 * (1 - np.e) / (3 + np.e), 1e-14)


@pytest.mark.parametrize("site", [32, 63, 64, 255, 256, 4012])
def test_high_sites_do_not_wrap(site):
    found = simulate(f"X0,1\nZ{site},2")
    close(found["value"], -np.tanh([1, 2]), 1e-15)
    close(found["log_z"], (site + 1) * np.log(2) + np.log(np.cosh([1, 2])).sum(), 1e-12)


@pytest.mark.parametrize("site", [2**31, 4294967296, 999999999999, 10**30])
def test_sites_past_the_limit_are_refused(site):
    assert "0 to 2147483647" in refusal("simulate", "-", stdin=f"Z{site},1")


def test_bits_and_spins_agree():
    write("terms.txt", "Z0\nZ1\nZ0 Z1")
    for rows in ["0 0\n0 1\n0 1\n1 1", "1 1\n1 -1\n+1 -1\n-1 -1"]:
        close(qis("estimate", "-", "--terms", "terms.txt", stdin=rows)["value"], [0.5, -0.5, 0], 0)


def test_one_seed_gives_the_same_shots_on_any_number_of_ranks():
    words = ["simulate", str(case("ladder6")[0]).replace(".data.", ".hamiltonian."), "--shots", 1000, "--seed", 7]
    assert qis(*words).rows == qis(*words, ranks=3).rows


def test_a_restart_on_another_number_of_ranks():
    data, truth = case("ladder6")
    qis("infer", data, "--eigensolver", "scalapack", "--max-iterations", 2, "-o", "run.h5", ranks=4, code=3)
    close(qis("resume", "run.h5", "--max-iterations", 50, ranks=3)["coefficient"], truth, 1e-6)
