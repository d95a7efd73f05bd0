"""A field freezes the spins of small clusters, while the whole system has thermal magnons at the bottom of a band."""
import numpy as np
import pytest
from support import HAS_RESULT, qis

XX = "SxSx@nn + SySy@nn,1\n"


def free_magnons(field, beta):
    """The infinite XX chain, by the Jordan-Wigner transformation."""
    cosines = np.cos((np.arange(20000) + 0.5) * np.pi / 20000)
    energies = beta * (field + cosines)
    occupations = np.exp(-np.logaddexp(0, energies))
    return {"value": [np.mean(occupations * cosines), 0.5 - occupations.mean()],
            "heat_capacity": np.mean(energies**2 * occupations * (1 - occupations)),
            "entropy": np.mean(np.logaddexp(0, -energies) + energies * occupations)}


def expand(table, *words):
    return qis("simulate", "-", "--engine", "expansion", "--accuracy", 1e-3, *words, stdin=table, code=HAS_RESULT)


def assert_covered(found, exact):
    assert (abs(found["value"] - exact["value"]) <= 2 * found.column("truncation") + 1e-11).all()
    for name in ["heat_capacity", "entropy"]:
        assert abs(found[name] - exact[name]) <= 2 * found["summary_truncation"] + 1e-11


@pytest.mark.parametrize("field, beta, code, ceiling", [
    (1, 40, 3, 0.5), (1.05, 100, 3, 0.1), (0.99, 1000, 3, np.inf), (1.2, 32, 0, 1e-3), (1.5, 8, 0, 1e-3),
    (2, 8, 0, 1e-3), (1.1, 1000, 0, 1e-11)])
def test_the_xx_chain_round_its_saturation_field(field, beta, code, ceiling):
    found = expand(XX + f"Sz@site,{-field}\n", "--lattice", "chain:inf", "--beta", beta, "--order", 9)
    assert found.code == code and found["summary_truncation"] <= ceiling
    assert ("thermal spin waves" in found.messages) == (code == 3)
    assert_covered(found, free_magnons(field, beta))


@pytest.mark.parametrize("table, words", [
    ("SS@nn,1\nSx@site,-2\n", "chain:12 --beta 40"), (XX + "Sz@site,-2.2\n", "square:4x4 --beta 16"),
    ("SS@nn,1\nSz@site,-4.2\n", "chain:8 --beta 10 --spins 1"),
    ("SxSy@nn - SySx@nn,1\nSz@site,-1.1\n", "chain:12 --beta 30")])
def test_other_saturated_magnets_against_the_exact_engine(table, words):
    words = ["--lattice", *words.split()]
    found = expand(table, *words, "--order", 6)
    assert found.code == 3 and np.isfinite(found["summary_truncation"])
    assert_covered(found, qis("simulate", "-", *words, stdin=table))


@pytest.mark.parametrize("table, words, magnetisation", [
    ("SS@nn,-1\nSz@site,-1\n", "chain:60 --spins 5/2,1/2 --beta 30", 90),
    ("SS@nn,1\nSz@site,-3.5\n", "chain:60 --spins 1,1/2 --beta 60", 45),
    ("SS@nn,1\nSz@site,-5.5\n", "triangular:inf --beta 30", 0.5),
    ("SS@nn,1\nSz@site,-3.9\n", "kagome:inf --beta 40", 0.5),
    ("SS@nn,1\nSS@nnn,0.5\nSz@site,-2.8\n", "chain:inf --beta 60", 0.5)])
def test_a_gap_above_saturation_is_seen_on_frustrated_and_mixed_lattices(table, words, magnetisation):
    """Their bands are narrower than the sum of the hopping amplitudes."""
    found = expand(table, "--lattice", *words.split())
    assert found.code == 0 and abs(found["value"][-1] - magnetisation) < 1e-9


def test_many_weak_hops_add_up_on_the_cubic_lattice():
    """Dilute magnons are free, with the band h - 3 + cos kx + cos ky + cos kz."""
    cosines = np.cos((np.arange(24) + 0.5) * np.pi / 24)
    energies = 0.9 * (17 - 3 + cosines[:, None, None] + cosines[:, None] + cosines)
    found = expand("SS@nn,1\nSz@site,-17\n", "--lattice", "cubic:inf", "--beta", 0.9, "--order", 4)
    assert abs(found["heat_capacity"] - np.mean(energies**2 * np.exp(-energies))) < found["summary_truncation"] < 1e-2
