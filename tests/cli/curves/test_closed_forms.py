"""Curves that textbooks give, in every unit."""
import numpy as np
import pytest
from laboratory import DIMER, TEMPERATURES, agree, bleaney_bowers, curve, last, model
from magnet import BOHR, CURIE
from scipy import constants

T = TEMPERATURES
KELVINS = {"K": 1, "cm-1": 100 * constants.value("inverse meter-kelvin relationship"),
           "meV": 1e-3 * constants.e / constants.k, "GHz": 1e9 * constants.h / constants.k}
GAS = constants.k * constants.N_A
MOLAR = 1e3 * constants.N_A * constants.value("Bohr magneton")


@pytest.mark.parametrize("spin", [0.5, 1, 2.5, 10.5])
def test_curie_and_brillouin(spin):
    text, square = model(["g"], [2.1], [spin], "K"), 2.1**2 * spin * (spin + 1)
    agree(last(curve(text, "chi", T)), CURIE * square / 3 / T, 1e-9)
    agree(last(curve(text, "mu_eff", T)), np.sqrt(square), 1e-9)
    y = 2.1 * BOHR * 3 / T
    brillouin = 2.1 * ((spin + 0.5) / np.tanh((spin + 0.5) * y) - 0.5 / np.tanh(y / 2))
    agree(last(curve(text, "magnetization", T, "--field", "3,-3", "--axis", "powder")), [*brillouin, *-brillouin], 1e-9)
    agree(last(curve(text, "chi", T, "--field", "30 kOe")), CURIE * brillouin / (3 * BOHR), 1e-9)


@pytest.mark.parametrize("field", [0, 1e-20, 1e-9, 1e-6, 1e-4])
def test_a_tiny_field_gives_the_limit(field):
    agree(last(curve(DIMER.format(-20, 2.1), "chiT", T, "--field", field)), bleaney_bowers(-20, 2.1), 1e-9)
    text = model(["-2 S0.S1", "g(0)", "g(1)"], [-20, 2, 2.2], units="K")
    agree(last(curve(text, "chiT", T, "--field", field)), last(curve(text, "chiT", T)), 1e-7)


@pytest.mark.quick
@pytest.mark.parametrize("unit", KELVINS)
@pytest.mark.parametrize("j", [-230, 15])
def test_bleaney_bowers(unit, j):
    found = curve(model(["-2 S0.S1", "g"], [j / KELVINS[unit], 2.1], units=unit), "chiT", T)
    agree(last(found), bleaney_bowers(j, 2.1), 1e-7 if unit == "cm-1" else 1e-9)  # SciPy rounds that constant
    assert found.summary["units"] == unit and "antiferromagnetic" in found.summary["convention"]


def test_schottky():
    x = 2 * BOHR * 5 / np.geomspace(0.1, 300, 30)
    text = model(["g"], [2], units="K")
    heat, entropy = (last(curve(text, name, 2 * BOHR * 5 / x, "--field", 5)) for name in ["heat_capacity", "entropy"])
    agree(heat, GAS * (x / 2 / np.cosh(x / 2))**2, 1e-9)
    np.testing.assert_allclose(entropy, GAS * (np.log1p(np.exp(-x)) + x / (1 + np.exp(x))), rtol=1e-9, atol=1e-14)


@pytest.mark.quick
@pytest.mark.parametrize("d", [12, -12, 1e-3])
def test_a_spin_1_with_anisotropy(d):
    z = 1 + 2 * np.exp(-d / T)
    along, across = 8 * CURIE * np.exp(-d / T) / T / z, -8 * CURIE * np.expm1(-d / T) / d / z
    text = model(["Sz0^2"], [d], [1], "K")
    for axis, expected in [("z", along), ("x", across), ("y", across), ("powder", (along + 2 * across) / 3),
                           ("1,0,-1", (along + across) / 2)]:
        found = curve(text, "chi", T, "--axis", axis)
        agree(last(found), expected, 1e-9)
        assert not found.messages and "truncation" not in found.rows[0]
    assert "--axis powder" in curve(text, "chi", T).messages


@pytest.mark.parametrize("quantity, unit, factor", [
    ("chi", "m3/mol", 4e-6 * np.pi), ("chi", "emu/mol", 1), ("chi", "10^-3 emu/(mol Oe)", 1e3),
    ("chi", "muB/T", 1e4 / MOLAR), ("chiT", "m³ K mol⁻¹", 4e-6 * np.pi), ("magnetization", "emu/mol", MOLAR),
    ("magnetization", "A m2/mol", MOLAR / 1e3), ("magnetization", "Nβ", 1), ("heat_capacity", "R", 1 / GAS),
    ("entropy", "mJ mol-1 K-1", 1e3)])
def test_units(quantity, unit, factor):
    usual, other = (last(curve(DIMER.format(-9, 2), name, T, "--field", field))
                    for name, field in [(quantity, "2"), (f"{quantity} [{unit}]", "2000 mT")])
    agree(other, usual * factor, 1e-12)


def test_theta_chi0_and_the_mole():
    text = DIMER.format(-20, 2.1) + "theta,-3\nchi0,2e-4\n"
    expected = bleaney_bowers(-20, 2.1) / 2 / (T + 3) + 2e-4
    agree(last(curve(text, "chi", T, "--per", 1)), expected, 1e-9)
    agree(last(curve(text, "mu_eff", T, "--per", 1)), np.sqrt(3 * expected * T / CURIE), 1e-9)
    in_si = text.replace("chi0,2e-4", f"chi0 [m3/mol],{8e-10 * np.pi}")
    agree(last(curve("# per: 1\n" + in_si, "chi", T)), expected, 1e-9)


def test_without_units_all_are_pure_numbers():
    found = curve("S0.S1,1\n", "chi", "0.5:2:4")
    assert list(found.rows[0]) == ["temperature", "chi"] and list(found["temperature"]) == [0.5, 1, 1.5, 2]
    agree(last(found), 8 / found["temperature"] / (3 + np.exp(1 / found["temperature"])), 1e-12)


def test_sites_that_no_term_names_are_free_spins():
    text = model(["-2 S1.S2"], [-20], units="K")
    found = curve(text, "chiT", T)
    assert "site 0" in found.messages and "free spin" in found.messages
    agree(last(found), bleaney_bowers(-20, 2) + CURIE, 1e-9)
    agree(last(curve(text, "chiT", T, "--sites", "used")), bleaney_bowers(-20, 2), 1e-9)
    far = model(["-2 S7.S4000000", "g(4000000)", "g(7)"], [0, 3, 2], units="K")
    agree(last(curve(far, "chiT", T, "--sites", "used")), CURIE * 13 / 4, 1e-9)


def test_a_classical_ring_needs_no_matrices():
    t = np.array([0.5, 2])
    x = np.tanh(1 / t)
    found = curve("ZZ@nn,-1\n", "chi", t, "--lattice", "chain:18", "--axis", "z")
    agree(last(found), 18 / t * (1 + x) / (1 - x) * (1 - x**18) / (1 + x**18), 1e-9)
    assert "eigensolver" not in found.summary
