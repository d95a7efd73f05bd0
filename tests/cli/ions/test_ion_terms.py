"""Stevens operators, ions by name and the conventions of corrections, against published tables and closed forms."""
from fractions import Fraction

import numpy as np
import pytest
from laboratory import agree, curve, last
from magnet import BOHR, CURIE
from scipy import constants
from support import close, qis, refusal, write


def levels(text, *options):
    return qis("simulate", "-", "--curve", "levels", *options, stdin=text)


# For J = 15/2: a common factor, and the diagonal elements at Jz = 1/2 to 15/2
DIAGONALS = {"O2_0": (3, [-21, -19, -15, -9, -1, 9, 21, 35]), "O4_0": (60, [189, 129, 23, -101, -201, -221, -91, 273]),
             "O6_0": (13860, [-75, -25, 45, 87, 59, -39, -117, 65])}


@pytest.mark.parametrize("label", DIAGONALS)
def test_diagonal_elements(label):
    factor, elements = DIAGONALS[label]
    # A far larger term in Jz^2 orders the levels by |Jz|.
    found = levels(f"# spins: 15/2\n{label}(0),1\nSz0^2,1e7\n")["energy"][::2] - 1e7 * np.arange(8) * np.arange(1, 9)
    close(found, factor * (np.array(elements) - elements[0]), 1e-5)


# These polynomials give the operators of PyCrystalField (github.com/asche1/PyCrystalField, StevensOperators.py).
# O_k^q is a quarter of the anticommutator of each with J+^q + J-^q, or for q < 0 with (J+^q - J-^q) / i.
POLYNOMIALS = {
    (2, 0): "3 z^2 - X", (2, 1): "z", (2, 2): "I", (4, 0): "35 z^4 - 30 X z^2 + 25 z^2 + 3 X^2 - 6 X",
    (4, 1): "7 z^3 - 3 X z - z", (4, 2): "7 z^2 - X - 5 I", (4, 3): "z", (4, 4): "I",
    (6, 0): "231 z^6 - 315 X z^4 + 735 z^4 + 105 X^2 z^2 - 525 X z^2 + 294 z^2 - 5 X^3 + 40 X^2 - 60 X",
    (6, 1): "33 z^5 - 30 X z^3 + 15 z^3 + 5 X^2 z - 10 X z + 12 z",
    (6, 2): "33 z^4 - 18 X z^2 - 123 z^2 + X^2 + 10 X + 102 I", (6, 3): "11 z^3 - 3 X z - 59 z",
    (6, 4): "11 z^2 - X - 38 I", (6, 5): "z", (6, 6): "I"}


@pytest.mark.parametrize("spin", ["4", "15/2"])
def test_every_stevens_operator_is_its_published_polynomial(spin):
    labels, written = [], []
    for (k, q), polynomial in POLYNOMIALS.items():
        polynomial = "(" + polynomial.replace("z", "Sz0").replace("X", "(S0.S0)") + ")"
        for sign in [1, -1][:1 + (q > 0)]:
            ladder = f"(S+0^{q} + S-0^{q})" if sign > 0 else f"(-1j S+0^{q} + 1j S-0^{q})"
            labels.append(f"O{k}_{sign * q}(0)")
            written.append(f"0.25 {polynomial} {ladder} + 0.25 {ladder} {polynomial}")
    labels, written = labels + ["D(0)", "E(0)"], written + ["Sz0^2 - (S0.S0)/3", "Sx0^2 - Sy0^2"]
    # In a state without any symmetry, equal operators alone have equal values.
    state = "Sx0,0.3\nSy0,-0.2\nSz0,0.25\nSx0 Sy0 + Sy0 Sx0,0.04\n"
    values = qis("simulate", "-", "--spins", spin, "--observe", write("terms.txt", "\n".join(labels + written)),
                 stdin=state)["value"]
    assert len(labels) == 29
    agree(values[:29], values[29:], 1e-8)


# J and Lande's g, which for the trivalent rare earths and uranium follow from PyCrystalField's table of S, L and J;
# and the spins of high-spin 3d ions
IONS = {"Ce3+": ("5/2", "6/7"), "Pr3+": ("4", "4/5"), "Nd3+": ("9/2", "8/11"), "Pm3+": ("4", "3/5"),
        "Sm3+": ("5/2", "2/7"), "Gd3+": ("7/2", "2"), "Tb3+": ("6", "3/2"), "Dy3+": ("15/2", "4/3"),
        "Ho3+": ("8", "5/4"), "Er3+": ("15/2", "6/5"), "Tm3+": ("6", "7/6"), "Yb3+": ("7/2", "8/7"),
        "Eu2+": ("7/2", "2"), "Tb4+": ("7/2", "2"), "Pr4+": ("5/2", "6/7"), "Tm2+": ("7/2", "8/7"),
        "U3+": ("9/2", "8/11"), "U4+": ("4", "4/5"), "Ti3+": ("1/2", "2"), "V4+": ("1/2", "2"), "V3+": ("1", "2"),
        "Cr3+": ("3/2", "2"), "Mn4+": ("3/2", "2"), "Mn3+": ("2", "2"), "Mn2+": ("5/2", "2"), "Fe3+": ("5/2", "2"),
        "Fe2+": ("2", "2"), "Co(II)": ("3/2", "2"), "Ni²⁺": ("1", "2"), "Cu+2": ("1/2", "2"), "DyIII": ("15/2", "4/3")}


@pytest.mark.parametrize("name", IONS)
def test_the_ions_have_their_published_moments(name):
    spin, g = map(Fraction, IONS[name])
    found = levels("# units: K\nI,0\n", "--ions", name, "--field", 1)
    agree(found["energy [K]"][1:], float(g) * BOHR * np.arange(1, 2 * spin + 1, dtype=float), 1e-9)


def test_ions_pass_from_one_command_to_the_next():
    """The terms serve every command, and a table's own lines say whose they are."""
    text = "# ions: Dy3+,Cu2+,1/2\nterm,coefficient\nD,0.03\nO4_3(0),1/2000\nS0.S1,0.1\nS1.S2,-0.2\n"
    values = qis("simulate", "-", stdin=text)
    found = qis("infer", "-", stdin=values.text)
    assert values.terms[0] == "D(0)" and found.summary["ions"] == "Dy3+,Cu2+,1/2"
    agree(found["coefficient"], [0.03, 5e-4, 0.1, -0.2], 1e-6)
    agree(last(curve(found.text, "chiT", [1e7])), (16 / 9 * 7.5 * 8.5 + 2 * 3) / 3, 1e-6)


@pytest.mark.parametrize("short, options, explicit", [
    ("D,2\nD(1),-1\n", ["--spins", "1,3/2,1/2,1"], "D(0),2\nD(3),2\nD(1),-1\n"),
    ("D(0 2),2\nO2_2(1),1\n", ["--spins", "1,1,1"], "D(0) + D(2),2\nE(1),1\n"),
    ("O4_-3@site,0.1\nSS@nn,1\n", ["--spins", "2", "--lattice", "chain:3"], "O4_-3(0 1 2),0.1\nSS@nn,1\n"),
    ("E@site,0.5\nSS@nn,1\n", ["--spins", "1", "--lattice", "chain:3", "--per-bond"], "E,0.5\nSS@nn,1\n"),
    ("g(0),3\ngz,2.5\ng,1.5\n", ["--spins", "1,1/2"], "gx(0),3\ngy(0),3\ngz(0),3\ng_perp(1),1.5\ng_par(1),2.5\n")])
def test_a_row_without_sites_serves_the_others(short, options, explicit):
    one, other = (last(curve(text, "magnetization", [1], "--field", 1, "--axis", "1,2,3", *options))
                  for text in (short, explicit))
    agree(one, other, 1e-12)


def test_the_convention_of_zj():
    """Mantid's manual (CrystalFieldSusceptibility) has chi / (1 - lambda chi), and zJ is lambda N_A muB^2. In cm-1,
    N_A muB^2 is 0.26073 cm3/mol."""
    bare = last(curve("# ions: Gd3+\n# units: cm-1\nD,0.1\n", "chi", [2, 50], "--axis", "powder"))
    found = last(curve("# ions: Gd3+\n# units: cm-1\nD,0.1\nzJ,-0.02\n", "chi", [2, 50], "--axis", "powder"))
    agree(found, bare / (1 + 0.02 * bare / 0.26073), 1e-5)


@pytest.mark.parametrize("row, same", [
    ("molecular_field [mol/m3],-7957.747154594767", "molecular_field,-0.1"),
    ("zJ [K],-0.1", f"molecular_field,{-0.1 / CURIE}"),
    ("phonons3 [mJ/mol/K^4],2", "phonons3,0.002"), ("g,4/3", f"g,{4 / 3}")])
def test_units_of_rows(row, same):
    quantity = "C/T" if "phonons" in row else "1/chi"
    agree(*(last(curve(f"# units: meV\nS0.S1,0.1\n{one}\n", quantity, [3], "--field", 1)) for one in (row, same)), 1e-8)


def test_a_molecular_field_gives_the_weiss_magnet():
    """Below Tc = zJ, spins 1/2 with g = 2 have m = tanh((muB B + zJ m) / T), and no chi without a field."""
    text = "# units: K\nzJ,3\n"
    found = curve(text, "magnetization", [1, 2.9, 6], "--field", "1e-6,1")
    agree(last(found), np.tanh((BOHR * found["field [T]"] + 3 * last(found)) / found["temperature [K]"]), 1e-9)
    assert last(found)[0] > 0.99 and "order the sample" in found.messages
    assert not curve(text, "magnetization", [6], "--field", 1).messages
    agree(last(curve(text, "chi", [3.01, 10])), CURIE / np.array([0.01, 7]), 1e-8)
    assert "orders the sample" in refusal("simulate", "truth.csv", "--curve", "chi", "--temperature", 2)


def test_the_entropy_change_obeys_maxwells_relation():
    """It is the integral of dM/dT over the field."""
    text = "# ions: Gd3+,Gd3+\n# units: K\nS0.S1,0.2\nimpurity,0.1\n"
    nodes, weights = np.polynomial.legendre.leggauss(20)
    moments = last(curve(text, "magnetization", [3.999, 4.001], "--field", ",".join(map(str, 2.5 * (nodes + 1)))))
    slope = np.diff(moments.reshape(-1, 2)).ravel() / 0.002
    agree(last(curve(text, "entropy_change", [4], "--field", 5)), constants.R * BOHR * 2.5 * weights @ slope, 1e-6)
