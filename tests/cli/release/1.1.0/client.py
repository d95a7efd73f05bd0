"""Uses every function and class of pyqis 1.1.0, and the members of a Result. The expected values are closed forms."""
import warnings

import h5py
import numpy as np
import pyqis
from numpy.testing import assert_allclose

warnings.simplefilter("error", pyqis.QisWarning)

# A spin in a field c has <F> = -tanh(beta |c|) c / |c|.
field, values = {"X0": 0.3, "Z0": -0.4}, -np.tanh(1) * np.array([0.6, -0.8])
data = pyqis.simulate(field, beta=2, progress=False)
assert data.terms == ["X0", "Z0"] and data.errors is None and data.truncation is None and data.site_labels is None
assert_allclose(data.values, values)
assert_allclose(data.summary["log_z"], np.log(2 * np.cosh(1)))

found = pyqis.infer(data.terms, values, [0.01, 0.01], beta=2, max_iterations=50, output="run.h5", comm=None)
assert isinstance(found, pyqis.Result) and found.status == "converged" and found.warnings == []
assert list(found.table)[:3] == ["term", "coefficient", "error"] and list(found.to_dict()) == list(field)
assert_allclose(found.coefficients, [0.3, -0.4], atol=1e-7)
assert_allclose(found.fitted, values, atol=1e-7)
assert_allclose(found.errors**2, found.covariance.diagonal())
assert found.arrays["trajectory/lambda"].shape[1] == 2 and "coefficient" in repr(found)
assert found.plot(found, panels="convergence").axes
assert_allclose(pyqis.resume("run.h5").coefficients, found.coefficients)
assert_allclose(pyqis.load("run.h5", "residuals").table["target"], values)
assert pyqis.plan({"Z0": (0.5, 0.01)}).summary["engine"] == "dense"

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    impossible = pyqis.infer({"X0": 0.9, "Z0": 0.9})
assert impossible.status == "infeasible" and pyqis.QisWarning in [warning.category for warning in caught]
assert abs(impossible.witness @ [0.9, 0.9]) > np.linalg.norm(impossible.witness)
for kind, options in [(pyqis.InputError, {"tol": "soon"}), (pyqis.QisError, {"device": "false"})]:
    try:
        pyqis.infer({"Z0": 0.5}, **options)
    except kind:
        continue
    raise AssertionError(f"no {kind.__name__}")

# On an open Ising chain without a field, each bond has <Z Z> = -tanh(beta J).
chain = pyqis.model("tfim", "chain:4:open", set={"J": 0.02, "h": 0}, per_bond=True)
expanded = pyqis.simulate(chain, engine="expansion")
assert_allclose(expanded.values[:3], np.tanh(0.02), atol=1e-6)
assert expanded.truncation.shape == expanded.values.shape
assert pyqis.lattice("square:3x3").summary["sites"] == 9 and "kagome" in pyqis.lattice().table["name"]
assert pyqis.paulis({"S0.S1": 4}).to_dict() == {"X0 X1": 1, "Y0 Y1": 1, "Z0 Z1": 1}

shots = np.array(100 * [[1, 1], [1, -1], [1, -1], [-1, 1]])
assert_allclose(pyqis.estimate(shots, ["Z0", "Z0 Z1"]).values, [0.5, -0.5])
assert_allclose(pyqis.learn(shots, ["Z0"]).coefficients, [-np.arctanh(0.5)], atol=1e-7)
bases = pyqis.measure(["X0", "Z0"], shots=20000)
assert bases.to_dict() == {"X": 10000, "Z": 10000}
learned = pyqis.learn(pyqis.simulate(field, bases=bases, seed=1), ["X0", "Z0"])
assert (abs(learned.coefficients - [0.3, -0.4]) < 5 * learned.errors).all()

# The triplet of a dimer lies J above its singlet.
temperatures = np.array([1.0, 2, 3, 5])
x = 4 / temperatures
heat = 3 * x**2 * np.exp(-x) / (1 + 3 * np.exp(-x))**2
assert_allclose(pyqis.simulate({"S0.S1": 4}, curve="heat_capacity", temperature=temperatures).values, heat)
curve = {"temperature": temperatures, "heat_capacity": heat, "error": np.full(4, 0.01)}
assert_allclose(pyqis.fit({"S0.S1": 3}, curve).coefficients, [4], atol=1e-6)

# A hypothesis that is right three times in four has AdaBoost's weight ln(3) / 2.
boosted = pyqis.boost({"label": [1, 1, 1, -1], "h": [1, 1, 1, 1]}, examples=True)
assert_allclose(abs(boosted.table["lambda"]), [np.log(3) / 2], atol=1e-7)
with h5py.File("problem.h5", "w") as file:
    file["F"], file["targets"] = [np.diag([1.0, -1])], [2 * np.sinh(0.5)]
assert_allclose(pyqis.project("problem.h5").table["lambda"], [0.5], atol=1e-7)
print("all hold")
