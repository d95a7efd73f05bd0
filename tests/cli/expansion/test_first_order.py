"""Near a first-order transition, small open clusters agree with one another on the wrong phase."""
import numpy as np
import pytest
from laboratory import curve, last
from support import close, qis

EXPANSION = ["--engine", "expansion", "--max-work", 0.5]
METAMAGNET = "ZZ@nn,1\nZZ@nnn,-0.5\nZ@site,{}\n"  # Neel order is stable below the field 4


def blume_capel(axis, anisotropy, sign=-1):
    """On a chain, the ordered state is the stable one at low temperatures if the anisotropy is below 1."""
    return f"# spins: 1\nS{axis}S{axis}@nn,{sign}\nS{axis}^2@site,{anisotropy}\n"


def square_of_the_spin(anisotropy, beta):
    m = np.array([1, 0, -1])
    transfer = np.exp(beta * (np.outer(m, m) - anisotropy * np.add.outer(m * m, m * m) / 2))
    return np.linalg.eigh(transfer)[1][:, -1]**2 @ (m * m)


@pytest.mark.parametrize("text, lattice, beta, ranks", [
    (blume_capel("z", 0.95), "chain:inf", 20, 0), (blume_capel("x", 0.95, 1), "chain:40", 20, 2),
    (blume_capel("y", 1.8), "square:inf", 6, 0), (METAMAGNET.format(3.8), "square:12x12", 4, 0)], ids=range(4))
def test_a_metastable_phase_is_not_taken_for_the_thermal_state(text, lattice, beta, ranks):
    found = qis("simulate", "-", "--lattice", lattice, "--beta", beta, "--accuracy", 1e-3, *EXPANSION, stdin=text,
                ranks=ranks, code=3)
    reason = "so cold that correlations" if lattice == "chain:inf" else "favour the wrong phase"
    assert reason in found.messages and np.isinf(found.column("truncation")).all()


@pytest.mark.parametrize("axis", "xyz")
def test_beyond_the_transition_it_converges(axis):
    found = qis("simulate", "-", "--lattice", "chain:inf", "--beta", 10, *EXPANSION, stdin=blume_capel(axis, 1.5))
    close(found["value"][1], square_of_the_spin(1.5, 10), 1e-6)


def test_rare_long_domains_of_the_other_phase_are_counted():
    found = qis("simulate", "-", "--lattice", "chain:inf", "--beta", 7, "--accuracy", 0.01, *EXPANSION,
                stdin=blume_capel("z", 1.02), code=3)
    assert abs(found["value"][1] - square_of_the_spin(1.02, 7)) < 3 * found.column("truncation")[1] < 0.15


def test_the_same_for_curves():
    """In these fields the chain is ordered if its anisotropy is 0.98, and has no moment if that is 1.5."""
    stalled, converged = (curve(blume_capel("z", anisotropy), "magnetization", [0.05], "--field", "0.01,0.02", "--axis",
                                "z", "--lattice", "chain:inf", "--accuracy", 0.01, *EXPANSION, code=code)
                          for anisotropy, code in [(0.98, 3), (1.5, 0)])
    assert np.isinf(stalled.column("truncation")).all()
    close(last(converged), 0, 1e-6)
    cold, hot = curve(blume_capel("z", 1.8), "chi", [0.15, 10], "--axis", "powder", "--lattice", "square:inf",
                      "--accuracy", 0.02, *EXPANSION, code=3).column("truncation")
    assert np.isinf(cold) and hot < 0.02
