"""Energy levels: printed with their labels, drawn, and fitted."""
from pathlib import Path

import numpy as np
import pytest
from ion_cases import AXES, Transitions, dysprosium, model_text
from laboratory import agree, fit
from magnet import BOHR
from sample import Sample
from support import BUILD, DISTRIBUTED, close, execute, qis, write


def levels(text, *options, **more):
    return qis("simulate", write("truth.csv", text), "--curve", "levels", *options, **more)


def g_values(found):
    return np.array([[float(row[f"g{i}"] or "nan") for i in (1, 2, 3)] for row in found.rows])


@pytest.mark.parametrize("ranks", [0, 3])
def test_a_heisenberg_ring_has_kambes_levels(ranks):
    """For four spins, E = J/2 (S (S + 1) - Sa (Sa + 1) - Sb (Sb + 1)), where Sa and Sb are those of the diagonals."""
    found = levels("# spins: 3/2\nSS@nn,2\n", "--lattice", "chain:4", ranks=ranks)
    expected = sorted((s * (s + 1) - a * (a + 1) - b * (b + 1) + 24, s) for a in range(4) for b in range(4)
                      for s in range(abs(a - b), a + b + 1) for _ in range(2 * s + 1))
    close(np.column_stack([found["energy"], found["spin"]]), expected, 1e-10)
    assert list(found["level"]) == list(range(256)) and not found["field"].any()
    assert levels("# spins: 3/2\nSS@nn,2\n", "--lattice", "chain:4", "--count", 7).rows == found.rows[:7]


def test_a_long_list_is_cut_with_a_word():
    found = levels("SS@nn,1\n", "--lattice", "chain:12")
    assert len(found.rows) == 1000 and "lowest 1000 of 4096" in found.messages
    agree(found["energy"][1], 0.355847514, 1e-8)  # the singlet-triplet gap of that ring
    assert list(found["spin"][:5]) == [0, 1, 1, 1, 0]


@pytest.mark.parametrize("rows, axis", [({"S0.S1": 3, "S1.S2": 1, "g": 2.1}, "1,0,0"),
                                        ({"S0.S1": 3, "D(1)": 2}, "0,0,-1"),
                                        ({"S0.S1": 3, "S0.S2": -1, "E(1)": 2, "gz(2)": 2.5}, "1,2,2")])
def test_levels_against_the_field(rows, axis):
    found = levels(model_text("# spins: 1/2,1,1/2", rows), "--field", "0:8:5", "--axis", axis, "--count", 9)
    assert list(found.rows[0]) == ["field [T]", "level", "energy [K]"]
    close(found["energy [K]"], np.ravel([Sample([0.5, 1, 0.5], rows).levels(b, list(map(float, axis.split(","))))[:9]
                                         for b in range(0, 9, 2)]), 1e-9)


def test_effective_g_values_in_closed_form():
    """The doublets of a spin 3/2 follow from a 2 x 2 matrix, and a spin 5/2 with E/D = 1/3 has g = 30/7."""
    ratio, root = 0.2, np.sqrt(1 + 3 * 0.2**2)
    found = levels(f"# spins: 3/2\nD,1\nE,{ratio}\ngx,2.1\ngy,2.2\ngz,2.4\n")
    for level, sign in [(0, 1), (2, -1)]:
        agree(g_values(found)[level], sorted(np.abs([2.1 * (1 + sign * (1 - 3 * ratio) / root),
                                                     2.2 * (1 + sign * (1 + 3 * ratio) / root),
                                                     2.4 * (1 - 2 * sign / root)])), 1e-12)
    assert [row["main_axis"] for row in found.rows] == ["y", "y", "z", "z"]
    agree(g_values(levels("# ions: Fe3+\nD,3\nE,1\n"))[2], 30 / 7, 1e-12)
    ising = levels("# ions: Tb3+\nO2_0,-1\n")
    close(g_values(ising)[0], [0, 0, 18], 1e-12)
    assert np.isnan(g_values(ising)[-1]).all()  # the singlet


@pytest.mark.parametrize("options, ranks", [([], 0), (["--eigensolver", DISTRIBUTED[0]], 4)])
def test_effective_g_values_give_the_zeeman_splitting(options, ranks):
    rows = {label: value for label, value in dysprosium().truth.items() if label[0] == "O"}
    found, sample = levels(model_text("# ions: Dy3+", rows), *options, ranks=ranks), Sample([7.5], rows, 4 / 3)
    _, vectors = np.linalg.eigh(sample.h)
    for level in range(0, 16, 2):
        moment = vectors[:, level:level + 2].conj().T @ sample.mu @ vectors[:, level:level + 2]
        tensor = [[2 * one[0, 1].real, 2 * one[0, 1].imag, (one[0, 0] - one[1, 1]).real] for one in moment]
        close(g_values(found)[level], np.linalg.svd(tensor)[1][::-1], 1e-9)
        axis = AXES.get(found.rows[level]["main_axis"]) or list(map(float, found.rows[level]["main_axis"].split()))
        split = sample.levels(1e-4, axis)
        agree(split[level + 1] - split[level], g_values(found)[level, 2] * BOHR * 1e-4, 1e-6)


def test_transitions_are_fitted_from_a_degenerate_guess():
    """High-field EPR along two axes, and a gap from neutrons. At D = E = 0 no level has a derivative."""
    truth = {"D": 7, "E": 1.2, "g_perp": 2.2, "gz": 2.1}
    curves = [Transitions([(0, 1), (0, 2)], (0, 3, 9), axis) for axis in [(1, 0, 0), (0, 0, 1)]]
    found = fit(model_text("# ions: Ni2+", {"D": 0, "E": 0, "g_perp": 2, "gz": 2}),
                *(one.text(one.predict(Sample([1], truth), 0), 0.01) for one in curves),
                options=["--starts", 8, "-o", "run.h5"])
    agree(found["coefficient"], list(truth.values()), 1e-6)
    residuals = qis("export", "run.h5", "--what", "residuals")
    assert list(residuals["to"][:2]) == [1, 2] and residuals.rows[0]["temperature [K]"] == ""
    again = qis("simulate", "-", "--like", "curve0.csv", stdin=found.text)
    agree(again["transition [K]"], residuals["target"][:6], 1e-6)
    assert "0 → 2" in plot("run.h5")


def test_printed_levels_can_be_fitted():
    text = "# ions: Ce3+\n# units: meV\nO2_0,{}\nO4_0,{}\n"
    printed = qis("simulate", "-", "--curve", "levels [cm-1]", stdin=text.format(0.6, 0.02))
    found = fit(text.format(0.5, 0.03), printed.text)
    agree(found["coefficient"], [0.6, 0.02], 1e-9)
    assert found["points"] == 5 and "not used" not in found.messages


def plot(*runs):
    execute([BUILD / "qis-plot", *runs, "-o", "figure.svg"])
    return Path("figure.svg").read_text()


def test_level_diagrams():
    levels("# ions: Co2+\n# units: cm-1\nD,-10\n", "-o", "ion.h5")
    levels("# units: cm-1\nS0.S1,10\nS1.S2,3\n", "-o", "trimer.h5")
    levels("# units: cm-1\nS0.S1,10\n", "--field", "0:20:11", "-o", "zeeman.h5")
    assert "g = 0.00, 0.00, 6.00" in plot("ion.h5") and "total spin S" in plot("trimer.h5")
    assert "B (T)" in plot("zeeman.h5") and "energy (cm⁻¹)" in plot("zeeman.h5", "trimer.h5")
    assert "trimer.h5" in plot("ion.h5", "trimer.h5")
