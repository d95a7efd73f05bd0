"""qis simulate --beta inf."""
import numpy as np
import pytest
from magnet import Magnet
from support import DISTRIBUTED, close, hamiltonian_table, matrices, qis, random_hamiltonian, refusal, stored, write


def check(found, operators, coefficients):
    levels, vectors = np.linalg.eigh(np.tensordot(coefficients, operators, 1))
    ground = vectors[:, levels < levels[0] + 1e-9]
    close(found["value"], [np.trace(ground.conj().T @ one @ ground).real / ground.shape[1] for one in operators], 1e-9)
    close([found["energy"], found["entropy"], found["degeneracy"], found["heat_capacity"]],
          [levels[0], np.log(ground.shape[1]), ground.shape[1], 0], 1e-11)


@pytest.mark.parametrize("kind", ["real", "complex", "degenerate", "parity", "classical", "scattered"])
@pytest.mark.parametrize("ranks, solver", [(0, "auto"), (3, "auto"), (2, DISTRIBUTED[0]), (4, "scalapack")])
def test_the_even_mixture_of_the_lowest_levels(kind, ranks, solver):
    terms, coefficients = random_hamiltonian(kind, 5, ranks)
    found = qis("simulate", "-", "--beta", "inf", "--eigensolver", solver, ranks=ranks,
                stdin=hamiltonian_table(terms, coefficients))
    check(found, matrices(terms), coefficients)


@pytest.mark.parametrize("terms", [["S0.S1", "S1.S2", "S2.S0"], ["Sz0 Sz1", "Sz1 Sz2"],
                                   ["S0.S1", "Sx1 Sy2", "Sz0 Sz0"]])
@pytest.mark.parametrize("scale", [1e-9, -1, 1e6])
def test_large_spins_at_any_scale(terms, scale):
    operators = np.array([Magnet([1.5, 1.5, 1.5]).term(term).toarray() for term in terms])
    found = qis("simulate", "-", "--beta", "inf", "--spins", "3/2",
                stdin=hamiltonian_table(terms, [scale] * len(terms)))
    found.summary["energy"] = found["energy"] / abs(scale)
    check(found, operators, [np.sign(scale)] * len(terms))


def test_a_small_gap_is_a_gap():
    found = qis("simulate", "-", "--beta", "inf", "--prior", write("p.csv", "Z0,1\n"), "-o", "run.h5",
                stdin="Z1,1e-10\n")
    assert list(found["value"]) == [-1] and found["degeneracy"] == 1 and stored("run.h5", "beta") == np.inf
    assert qis("resume", "run.h5").text == found.text and "log_z" not in found.summary
    assert "mixed" in qis("simulate", "-", "--beta", "inf", stdin="Z0,1\nZ1,1e-13\n").messages


@pytest.mark.parametrize("words, message", [("infer", "qis simulate"), ("plan", "qis simulate")] + [
    (f"simulate --engine {engine}", engine) for engine in ["chebyshev", "typicality", "expansion"]])
def test_refusals(words, message):
    assert message in refusal(*words.split(), "-", "--beta", "inf", stdin="Z0,0.5\n")
