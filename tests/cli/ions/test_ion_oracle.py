"""Seeded models with g tensors, crystal fields and corrections: each point and each derivative against dense NumPy."""
import functools

import numpy as np
import pytest
from ion_cases import STEVENS, UNITS, Curve, Spectrum, Transitions, model_text
from laboratory import agree, curve, last
from sample import Sample, operator
from support import DISTRIBUTED, HAS_RESULT, qis, stored, within_truncation, write

TENSOR = {"gx": 1.7, "gy": 2.1, "gz": 2.6, "gxy": 0.2, "gxz": -0.15, "gyz": 0.1}
SAMPLE = {"chi0": 0.002, "molecular_field": -0.3, "impurity": 0.07, "phonons3": 2e-4, "phonons5": -3e-8, "scale": 0.9}
LINES = {"background": 0.03, "shift": 0.8, "linewidth(0)": 2.5, "linewidth": 1.5}
OBLIQUE, COLD_AND_WARM = (0.3, -0.5, 0.8), (1.5, 20)


def crystal_field(spin, labels, seed):
    random = np.random.default_rng(seed)
    return {label: 12 * random.normal() / np.linalg.norm(operator((spin,), label), 2) for label in labels}


def thermal_curves(axis):
    return [Curve(quantity, COLD_AND_WARM, (0, 0.7, -3), axis) for quantity in UNITS]


def spectra():
    return [Spectrum(t, np.linspace(-3, 6, 19), np.linspace(0.6, 0.3, 19)) for t in (4, 60)]


def transitions(axis):
    return [Transitions([(0, 1), (0, 2), (1, 3)], (0, 0.4, -5), axis)]


# Spins, rows and curves. The half-integer spins have Kramers doublets at every point without a field.
CASES = {
    "dysprosium": ([7.5], crystal_field(7.5, STEVENS, 1) | TENSOR | SAMPLE | LINES,
                   spectra() + thermal_curves(OBLIQUE) + transitions(OBLIQUE)),
    "trigonal holmium": ([8], crystal_field(8, ["O2_0", "O4_0", "O4_3", "O6_0", "O6_3", "O6_6"],
                                            2) | {"g": 1.25} | LINES,
                         spectra() + thermal_curves("x")),
    "cobalt": ([1.5], {"D": -9, "E": -2, "g_perp": 2.1, "gz": 2.5, "zJ": 0.12} | LINES,
               spectra() + thermal_curves("y") + transitions((0, 1, 0))),
    "axial dimer": ([1, 1.5], {"S0.S1": 3, "D(0)": 4, "D(1)": -2, "g": 2.05, "gz": 2.3} | SAMPLE,
                    thermal_curves("z") + thermal_curves((0, 0, -1)) + transitions((0, 0, 1))),
    "tilted dimer": ([0.5, 2.5], {"-2 S0.S1": -1.5, "D(1)": 1, "O2_-1(1)": 0.4, "O4_2(1)": 0.01, "g": 2, "gz(0)": 2.3,
                                  "gxz(0)": 0.1} | SAMPLE, thermal_curves(OBLIQUE) + transitions(OBLIQUE)),
    "Heisenberg ring": ([0.5] * 5, {"S0.S1 + S1.S2 + S2.S3 + S3.S4 + S4.S0": 5, "g": 2.1} | SAMPLE,
                        thermal_curves("x") + transitions((1, 0, 0))),
    "Ising pair": ([0.5] * 2, {"Sz0 Sz1": 6, "g_perp": 0.5, "gz": 7, "zJ": -0.02}, thermal_curves("z")),
    "powder without a field": ([2.5], {"D": 2, "E": 0.5, "O2_1": 0.3} | TENSOR | SAMPLE,
                               [Curve("chiT", tuple(np.geomspace(1, 80, 15)), axis="powder")])}


@functools.cache
def reference(name):
    """The points, and their Jacobian by central differences of fourth order."""
    spins, rows, curves = CASES[name]

    def predict(changes):
        sample = Sample(spins, rows | changes, impurity_spin=1.5)
        return np.concatenate([one.predict(sample, index) for index, one in enumerate(curves)])

    return predict({}), np.transpose([
        sum(weight * predict({label: value * (1 + 2e-4 * k)}) for k, weight in [(-2, 1), (-1, -8), (1, 8), (2, -1)])
        / (12 * 2e-4 * value) for label, value in rows.items()])


def check(name, *options, ranks=0):
    spins, rows, curves = CASES[name]
    expected, jacobian = reference(name)
    head = f"# spins: {','.join(map(str, spins))}" + "\n# impurity: 3/2" * ("impurity" in rows)
    files = [write(f"curve{i}.csv", one.text(one.predict(Sample(spins, rows), i), 1)) for i, one in enumerate(curves)]
    qis("fit", write("model.csv", model_text(head, rows)), *files, "--max-iterations", 0, "--no-check", "-o", "run.h5",
        *options, ranks=ranks, code=HAS_RESULT)
    np.testing.assert_allclose(stored("run.h5", "result/curve"), expected, rtol=1e-9, atol=1e-11)
    sizes = np.abs(list(rows.values()))
    scale = abs(expected[:, None]) + abs(jacobian * sizes).max(1, keepdims=True) + 1e-3
    assert (abs(stored("run.h5", "result/jacobian") - jacobian) * sizes <= 1e-6 * scale).all()


@pytest.mark.parametrize("name", CASES)
def test_points_and_derivatives(name):
    check(name)


@pytest.mark.parametrize("name, ranks", [("dysprosium", 2), ("axial dimer", 3), ("tilted dimer", 4)])
def test_on_several_ranks(name, ranks):
    check(name, ranks=ranks)


@pytest.mark.parametrize("solver", DISTRIBUTED)
def test_on_a_grid_of_ranks(solver):
    check("dysprosium", "--eigensolver", solver, ranks=4)


@pytest.mark.parametrize("name", ["axial dimer", "Heisenberg ring"])
def test_without_symmetry(name):
    check(name, "--no-symmetry")


@pytest.mark.parametrize("rows", [
    {"D": -9, "E": -2, "gx": 2, "gy": 2.2, "gz": 2.6}, {"g_perp": 1, "gz": 4}, {"D": 5} | TENSOR,
    {"D": 6, "gx": 2, "gy": 2.3, "gz": 2.1, "gxz": 0.3}, {"D": -9, "E": -2, "molecular_field": -0.4, "impurity": 0.05}])
@pytest.mark.parametrize("quantity", ["magnetization", "chi"])
def test_a_powder_in_a_field_is_within_its_truncation(rows, quantity):
    found = curve(model_text("# spins: 3/2", rows), quantity, [2, 10], "--field", "0.5,5", "--axis", "powder")
    expected = Curve(quantity, (2, 10), (0.5, 5), "powder").predict(Sample([1.5], rows, nodes=16), 0)
    within_truncation(np.maximum(abs(last(found) - expected) - 1e-10 * expected, 0), found, 1e-6)


def test_the_entropy_change_of_a_powder():
    rows, (heights, weights) = {"D": -4, "g_perp": 2, "gz": 2.4}, np.polynomial.legendre.leggauss(200)
    found = curve(model_text("# spins: 7/2", rows), "entropy_change", [3], "--field", 5, "--axis", "powder")
    expected = sum(w / 2 * Sample([3.5], rows).point("entropy_change", 3, 5, (np.sqrt(1 - z * z), 0, z))
                   for z, w in zip(heights, weights))
    within_truncation(last(found) - expected, found, 1e-5)


@pytest.mark.parametrize("spin", [11, 25.5, 50])
def test_giant_spins(spin):
    rows = crystal_field(spin, ["D", "E", "O4_0", "O4_-3", "O6_6"], 3) | {"Sz0 Sz0 Sx0 Sx0 + Sx0 Sx0 Sz0 Sz0": spin**-4}
    one = Curve("magnetization", COLD_AND_WARM, (0.02, 1), OBLIQUE)
    found = qis("simulate", write("model.csv", model_text(f"# spins: {spin}", rows)), "--like",
                write("like.csv", one.text(0, 1)), "-o", "run.h5")
    agree(last(found), one.predict(Sample([spin], rows), 0), 1e-9)
    assert qis("export", "run.h5").rows == found.rows and stored("run.h5", "format_version") == 3


@pytest.mark.parametrize("quantity", ["chi", "magnetization", "entropy_change"])
def test_the_expansion_takes_tensors_and_a_molecular_field(quantity):
    text = "# spins: 1\n# units: K\nSS@nn,1\nD@site,2\nE@site,0.4\ngx,1.9\ngy,2.1\ngz,2.4\ngxz,0.2\nzJ,-0.1\n"
    words = [text, quantity, [4, 9], "--field", "1,3", "--axis", "1,1,2", "--lattice", "chain:6:open"]
    found = curve(*words, "--engine", "expansion", "--order", 4)
    errors = last(found) - last(curve(*words))
    within_truncation(errors, found, 0.05)
    assert abs(errors).min() > 1e-9
