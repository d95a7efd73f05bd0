"""Seeded models of every kind of symmetry: each point and each derivative against dense NumPy."""
import functools

import numpy as np
import pytest
from laboratory import curve, fit, last, model, table
from magnet import Magnet
from support import DISTRIBUTED, close, stored
from thermal_curves import point

RING = "S0.S1 + S1.S2 + S2.S3 + S3.S4 + S4.S0"
MODELS = {
    "pivot": ([1] * 5, [RING], ["g"]),
    "ring": ([0.5] * 5, [RING, "S0.S2 + S1.S3 + S2.S4 + S3.S0 + S4.S1"], ["g"]),
    "g by site": ([1, 0.5, 1, 0.5], ["S0.S1 + S2.S3", "S1.S2 + S3.S0"], ["g(0 2)", "g"]),
    "axial": ([1, 1.5], ["S0.S1", "Sz0 Sz0", "Sz1 Sz1"], ["g"]),
    "polarised": ([1, 0.5, 0.5], ["S0.S1", "S1.S2", "Sz0"], ["g"]),
    "rhombic": ([1.5, 1], ["S0.S1", "Sz0 Sz0", "Sx0 Sx0 + -1 Sy0 Sy0"], ["g(0)", "g(1)"]),
    "classical": ([1, 0.5, 1.5], ["Sz0 Sz1", "Sz1 Sz2", "Sz2"], ["g(1)", "g"]),
    "no symmetry": ([1, 0.5, 1], ["S0.S1", "Sx1 Sy2", "Sy0", "Sz2 Sx0", "Sx1"], ["g(0)", "g"]),
    "free spin": ([0.5, 0.5, 1], ["S0.S1"], ["g(2)", "g"])}
POINTS = [(t, b) for t in [0.05, 0.7, 40] for b in [0, 0.6, -1.5]]
QUANTITIES = ["chi", "magnetization", "heat_capacity", "entropy", "Sz0", "Sx0 Sx1", "Sy1", "S0.S1"]


def predict(magnet, terms, labels, rows, axis):
    g = [next(value for label, value in zip(labels, rows[len(terms):]) if str(site) in label or label == "g")
         for site in range(len(magnet.spins))]
    h = magnet.hamiltonian(terms, rows[:len(terms)])
    return np.array([point(magnet, h, g, quantity, t, b, axis) for quantity in QUANTITIES for t, b in POINTS])


@functools.cache
def reference(name, axis, couplings):
    """The parameters, the points, and their Jacobian by central differences of fourth order."""
    spins, terms, labels = MODELS[name]
    random, magnet = np.random.default_rng(len(name)), Magnet(spins)
    couplings = random.uniform(-1, 1, len(terms)) if couplings is None else np.resize(couplings, len(terms))
    rows = np.concatenate([couplings, random.uniform(1.5, 2.5, len(labels))])
    step = 1e-4
    jacobian = np.transpose([sum(weight * predict(magnet, terms, labels, rows + k * step * unit, axis)
                                 for k, weight in [(-2, 1), (-1, -8), (1, 8), (2, -1)]) / (12 * step)
                             for unit in np.eye(len(rows))])
    return rows, predict(magnet, terms, labels, rows, axis), jacobian


def check(name, axis, couplings=None, options=(), ranks=0):
    spins, terms, labels = MODELS[name]
    rows, expected, jacobian = reference(name, axis, couplings and tuple(couplings))
    t, b = np.transpose(POINTS)
    curves = [table(f"T,B,{q}", t, b, values) if i < 4 else table("T,B,term,value", t, b, q, values)
              for i, (q, values) in enumerate(zip(QUANTITIES, expected.reshape(len(QUANTITIES), -1).round(13)))]
    # With errors of 1 no curve is divided by its own rounding.
    curves = [one.replace("\n", ",1\n").replace(",1\n", ",error\n", 1) for one in curves]
    fit(model(terms + labels, rows, spins), *curves, ranks=ranks,
        options=["--axis", ",".join(map(str, axis)), "-o", "run.h5", "--force", *options])
    close(stored("run.h5", "result/coefficient"), rows, 1e-8)
    np.testing.assert_allclose(stored("run.h5", "result/curve"), expected, rtol=1e-9, atol=1e-10)
    np.testing.assert_allclose(stored("run.h5", "result/jacobian"), jacobian, rtol=1e-6, atol=2e-6)


@pytest.mark.parametrize("axis", [(0, 0, 1), (0, 0, -1), (1, 0, 0), (1, -2, 3)], ids=str)
@pytest.mark.parametrize("name", [name for name in MODELS if name != "pivot"])
def test_points_and_derivatives(name, axis):
    check(name, axis)


@pytest.mark.parametrize("couplings", [[0], [1, 0, 0], [1, 1e-9, 1e-7], [1, 3e-6, 1e-5], [1, 1e-4, 1e-3]], ids=str)
@pytest.mark.parametrize("name", ["g by site", "rhombic", "no symmetry"])
def test_degenerate_and_nearly_degenerate_levels(name, couplings):
    check(name, (1, 0, 2), couplings)


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("solver", ["auto", *DISTRIBUTED])
def test_ranks_and_eigensolvers(ranks, solver):
    name, axis = [("no symmetry", (1, -2, 3)), ("g by site", (0, 0, 1)), ("ring", (0, 0, 1))][(ranks + len(solver)) % 3]
    check(name, axis, options=["--eigensolver", solver], ranks=ranks)


def test_without_symmetry():
    check("ring", (0, 0, 1), options=["--no-symmetry"])


@pytest.mark.parametrize("ranks, solver", [(0, "auto"), (3, "auto"), (2, "scalapack"), (4, DISTRIBUTED[0])])
def test_one_spectrum_serves_every_coupling_and_field(ranks, solver):
    spins, terms, _ = MODELS["pivot"]
    magnet, (t, b) = Magnet(spins), np.transpose(POINTS[3:])
    curves = [table(f"T,B,{q}", t, b, [point(magnet, magnet.hamiltonian(terms, [0.8]), [2.2] * 5, q, *one)
                                       for one in POINTS[3:]]) for q in QUANTITIES[:4]]
    found = fit(model(terms + ["g"], [0.5, 2], spins), *curves, ranks=ranks, options=["--eigensolver", solver])
    close(found["coefficient"], [0.8, 2.2], 1e-9)
    assert found.summary["symmetry"].startswith("Sz, spin flip, 5 translations")


def test_a_simulation_has_the_symmetry_of_the_whole():
    terms = [f"S{a}{i} S{a}{(i + 1) % 6}" for i in range(6) for a in "xyz"]
    found = curve(model(terms, np.ones(18)), "value", [0.7], "--field", 0.6)
    magnet = Magnet([0.5] * 6)
    h = magnet.hamiltonian(terms, np.ones(18))
    close(last(found), [point(magnet, h, [2] * 6, term, 0.7, 0.6) for term in terms], 1e-12)
    assert found.terms == terms and found.summary["symmetry"].startswith("Sz, 6 translations")
