"""Each function of pyqis against an oracle, and against the program on the same input."""
import graphlib
import os
import pickle
import re
import warnings
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from binding import client, pyqis, refused, strict
from gibbs import Family
from laboratory import TEMPERATURES, bleaney_bowers
from problems import projection_problem, save_problem
from shots import pairs, sample
from support import SOURCE, Output, case, close, qis, random_hamiltonian, refusal, stored, thermal_values, write

pytestmark = strict
LADDER = case("ladder6")[0]
DIMER = {"T [K]": TEMPERATURES, "chiT [cm3 K/mol]": bleaney_bowers(-40, 2.1)}
CELL = "# units: K\nterm,coefficient\n-2 S0.S1,-20\ng,2\n"


def is_as_printed(result, printed):
    assert list(result.table) == list(printed.rows[0])
    for title, cells in result.table.items():
        shown = [row[title] for row in printed.rows]
        if cells.dtype == object:
            assert list(cells) == [text.removeprefix("'") for text in shown]
        else:
            np.testing.assert_array_equal(cells, [float(text or "nan") for text in shown])
    assert {key: value if isinstance(value, str) else float(value) for key, value in result.summary.items()} == {
        key: text if isinstance(result.summary[key], str) else float(text) for key, text in printed.summary.items()}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["complex", "parity"])
def test_simulate_and_infer(kind, seed):
    terms, truth = random_hamiltonian(kind, 4, seed)
    simulated = pyqis.simulate(dict(zip(terms, truth)), beta=0.7)
    close(simulated.values, thermal_values(terms, 0.7 * truth), 1e-12)
    found = pyqis.infer(terms, simulated.values, np.full(len(terms), 0.01), beta=0.7, tol=1e-11)
    assert found.status == "converged" and found.terms == terms
    close(found.coefficients, truth, 1e-8)
    inverse = np.linalg.inv(Family(terms).hessian(-0.7 * truth)) * 0.01 / 0.7
    close(found.covariance, inverse @ inverse, 1e-8)
    close(found.errors**2, np.diag(inverse @ inverse), 1e-8)
    close(found.fitted, simulated.values, 1e-11)


@pytest.mark.parametrize("words, options", [
    (["infer", LADDER], dict(method="lbfgs", no_symmetry=True, max_iterations=500)),
    (["infer", LADDER], dict(engine="expansion", order=6)),
    (["simulate", "h.csv"], dict(shots=1000, seed=3, beta=2.5)),
    (["simulate", "h.csv"], dict(bases="plan.csv", seed=3)),
    (["simulate", "cell.csv"], dict(curve="chiT", temperature="2:300:9", field=0.1)),
    (["estimate", "shots.txt"], dict(terms="h.csv")),
    (["learn", "shots.txt"], dict(pairs=True)),
    (["learn", "shots.txt"], dict(pairs=True, sparse=True)),
    (["fit", "cell.csv", "curve.csv"], {}),
    (["measure", LADDER], dict(shots=999, site0="right")),
    (["model", "xxz"], dict(lattice="chain:4", spins=1, disorder=0.1, seed=1)),
    (["lattice", "honeycomb:2x2:open"], {}),
    (["paulis", "h.csv"], {}),
    (["boost", "h.csv"], dict(tol=1e-6)),
    (["project", "problem.h5"], {})], ids=lambda one: one[0] if isinstance(one, list) else "-".join(one))
def test_the_same_as_the_program(words, options):
    write("h.csv", "term,coefficient\n-Z0 Z1,0.4\nZ1 + 0.5 Z2,0.3\n")
    write("plan.csv", "basis,shots\nZZZ,50\nXZY,70\n")
    write("cell.csv", CELL)
    write("curve.csv", qis("simulate", "cell.csv", "--curve", "chi", "--temperature", "5:99:9", "--noise", 0.01).text)
    assert Path(save_problem(projection_problem("kl", 0))).name == "problem.h5"
    sample(pairs(3), 3, 5000, 0)
    flags = [word for name, value in options.items()
             for word in ["--" + name.replace("_", "-"), value][:1 if value is True else 2]]
    printed = qis(*words, *flags)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        is_as_printed(getattr(pyqis, words[0])(*words[1:], **options), printed)
    assert [f"qis: warning: {one.message}" for one in caught] == re.findall("qis: warning: .*", printed.messages)


def test_learn_and_estimate_from_an_array():
    truth, rows, counts = sample(pairs(4), 4, 100000, 1)
    spins = np.repeat(rows, counts, axis=0)
    products = np.array([spins[:, [int(word[1:]) for word in term.split()]].prod(axis=1) for term in pairs(4)])
    means = pyqis.estimate(spins, pairs(4))
    close(means.values, products.mean(axis=1), 1e-13)
    close(means.covariance, np.cov(products, bias=True) / len(spins), 1e-15)
    found = pyqis.learn(spins, pairs=True)
    assert abs((found.coefficients - truth) / found.errors).max() < 4
    for covariance in [None, means, means.covariance]:
        close(pyqis.infer(means, covariance=covariance).errors, found.errors, 1e-9)
    close(pyqis.infer(list(means.to_dict().items())[::-1], covariance=means).errors[::-1], found.errors, 1e-9)
    close(pyqis.infer(means, covariance=False).errors, pyqis.infer(means.terms, means.values, means.errors).errors, 0)
    assert pyqis.learn(spins, pairs=True, method="pseudolikelihood", covariance=True).covariance.shape == (10, 10)
    assert sorted(os.listdir()) == ["shots.txt"]
    pyqis.estimate(spins, pairs(4), covariance="c.csv")
    close(np.genfromtxt("c.csv", delimiter=",")[1:, 1:], means.covariance, 0)


def test_a_rehearsal_goes_from_result_to_result():
    truth = pyqis.model("tfim", "chain:4:open", set={"J": 0.4, "h": 0.3})
    plan = pyqis.measure(truth, shots=200000, site0="right")
    assert plan.to_dict() == {"XXXX": 100000, "ZZZZ": 100000}
    found = pyqis.learn(pyqis.simulate(truth, bases=plan, seed=1), truth)
    assert abs((found.coefficients - ([-0.4] * 3 + [-0.3] * 4)) / found.errors).max() < 4


def test_fit_and_a_prediction_from_it():
    model = {"-2 S0.S1": {"coefficient": -20, "upper": 0}, "g": 2, "theta": {"coefficient": 0, "fixed": True}}
    found = pyqis.fit(model, DIMER, units="K")
    close(found.coefficients, [-40, 2.1, 0], 1e-6)
    close(found.fitted, bleaney_bowers(-40, 2.1), 1e-8)
    close(pyqis.simulate(found, curve="chiT", temperature=np.array([33., 44.])).values,
          bleaney_bowers(-40, 2.1, np.array([33., 44.])), 1e-8)
    close(pyqis.simulate(found, like=DIMER).values, found.fitted, 1e-12)
    assert pyqis.plan(CELL, DIMER).summary["engine"] == "dense"
    shots = np.random.default_rng(0).choice([-1, 1], (200, 30))
    assert pyqis.plan(shots, pairs=True).summary["terms"] == 30 * 31 // 2
    labelled = dict(terms=["Z0", "Z0 Z1"], site_order=range(30))
    assert pyqis.plan(shots, **labelled).summary["sites"] == pyqis.learn(shots, **labelled).summary["sites"] == 2


def test_a_result_keeps_its_spins_beta_and_lattice():
    edges = [(0, 1), (1, 2), (0, 2), (2, 3)]
    data = pyqis.simulate({"SS@nn": 0.7, "Sz@site": 0.2}, lattice=edges, spins=[1, Fraction(1, 2)], beta=0.4)
    written = "S0.S1 + S1.S2 + S0.S2 + S2.S3"
    close(data.values[0], pyqis.simulate({written: 0.7, "Sz0 + Sz1 + Sz2 + Sz3": 0.2}, spins="1,1/2",
                                         beta=0.4).values[0], 1e-12)
    close(pyqis.infer(pickle.loads(pickle.dumps(data)), beta=0.4).coefficients, [0.7, 0.2], 1e-7)
    as_released = pickle.dumps(data, protocol=0).replace(b"\nInputBuffer\n", b"\nParcel\n")
    assert b"Parcel" in as_released
    close(pyqis.infer(pickle.loads(as_released), beta=0.4).coefficients, [0.7, 0.2], 1e-7)
    with pytest.warns(pyqis.QisWarning, match="says that beta is 0.4"):
        close(pyqis.infer(data).coefficients, [0.28, 0.08], 1e-7)
    client("pandas")
    close(pyqis.infer(data.to_pandas(), lattice=edges, beta=0.4).coefficients, [0.7, 0.2], 1e-7)


def test_a_prior_is_not_dropped_in_silence():
    found = pyqis.infer({"X0": 0.3, "Z0": 0.4}, prior={"Z0": 1})
    close(pyqis.simulate(found, prior={"Z0": 1}).values, [0.3, 0.4], 1e-7)
    with pytest.warns(pyqis.QisWarning, match="beside a prior"):
        pyqis.simulate(found)


def test_a_run_file_goes_both_ways():
    with pytest.warns(pyqis.QisWarning, match="limit of 2 iterations"):
        assert pyqis.infer(LADDER, max_iterations=2, output=Path("run.h5")).status == "max-iterations"
    assert "run.h5 exists" in refused(pyqis.infer, LADDER, output="run.h5")
    printed = qis("resume", "run.h5", "--max-iterations", 99)
    for found in [pyqis.load("run.h5"), pyqis.resume("run.h5"), pyqis.infer(LADDER, output="run.h5", resume=True)]:
        close(found.coefficients, printed["coefficient"], 0)
        close(found.arrays["trajectory/lambda"], stored("run.h5", "trajectory/lambda"), 0)
    close(pyqis.load("run.h5", "residuals").table["target"], Output(LADDER.read_text())["value"], 0)
    assert "no validation" in refused(pyqis.load, "run.h5", "validation")
    assert sorted(os.listdir()) == ["run.h5"]


@pytest.mark.parametrize("path", sorted((SOURCE / "tests/data").glob("**/*.h5")), ids=lambda path: path.stem)
def test_every_kept_run_file_loads(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = pyqis.load(path)
    assert found.status == stored(path, "status") and found.arrays["problem/terms"].size == found.summary["terms"]
    assert found.status == "converged" or found.warnings


def test_an_unfinished_run_gives_no_numbers():
    with pytest.warns(pyqis.QisWarning, match="interrupted"):
        found = pyqis.infer(LADDER, wall_time=0, output="run.h5")
    assert found.status == "interrupted" and not hasattr(found, "coefficients")
    assert "interrupted" in refused(pyqis.simulate, found)
    close(pyqis.resume("run.h5").coefficients, case("ladder6")[1], 1e-6)


def test_a_witness_is_never_taken_for_coefficients():
    with pytest.warns(pyqis.QisWarning):
        found = pyqis.infer({"X0": 0.9, "Z0": 0.9})
    assert found.status == "infeasible" and not hasattr(found, "coefficients")
    assert found.witness @ [0.9, 0.9] > np.hypot(*found.witness) and "witness" in repr(found).splitlines()[-3]
    assert "infeasible" in refused(found.to_dict) and "infeasible" in refused(pyqis.simulate, found)


def test_a_result_outlives_a_failure_to_save_it():
    os.mkdir("gone")

    def remove(line):
        os.system("rm -rf gone")

    with pytest.raises(pyqis.QisError) as caught, pytest.warns(pyqis.QisWarning):
        pyqis.infer({"X0 X1": -0.5, "Y0 Y1": -0.5, "Z0 Z1": 0}, method="qis", output="gone/run.h5", progress=remove)
    assert caught.value.result.terms[0] == "X0 X1"


@pytest.mark.parametrize("table", ["Z0,1.5", "Q0,0.5", "X0 Y0,0.1", "Z0,0.1\nZ0,0.2"])
def test_bad_input_has_the_message_of_the_program(table):
    expected = refusal("infer", write("d.csv", f"term,value\n{table}\n")).removeprefix("qis: error: ")
    rows = [(term, float(value)) for term, value in (line.split(",") for line in table.splitlines())]
    assert refused(pyqis.infer, "d.csv") == expected
    assert refused(pyqis.infer, rows) == expected.replace("d.csv", "<data>")


def test_bad_options():
    assert "did you mean" in refused(pyqis.infer, LADDER, metod="qis")
    assert "qis simulate has no option --slack" in refused(pyqis.simulate, {"Z0": 1}, slack=1)
    assert "must not be negative" in refused(pyqis.infer, LADDER, beta=-1)
    assert "no option 'help'" in refused(pyqis.infer, LADDER, help=True)
    assert "needs a value" in refused(pyqis.infer, LADDER, device=True)
    assert "needs a value" in refused(pyqis.infer, LADDER, output=False)
    assert "a path" in refused(pyqis.estimate, [[1, -1]] * 3, ["Z0"], covariance=1) and not os.listdir()
    assert "No such file" in refused(pyqis.infer, "absent.csv")
    assert "zero byte" in refused(pyqis.infer, {"Z0\0 Z1": 0.5})
    assert "mpi4py" in refused(pyqis.infer, LADDER, comm="world")
    with pytest.raises(pyqis.QisError, match="comm="):
        pyqis.infer(LADDER, eigensolver="scalapack")
    assert pyqis.model("ising", "chain:3", tied=False, per_bond=None).terms[0] == "Z0 Z1"


def test_warnings_point_at_the_caller():
    with pytest.warns(pyqis.QisWarning, match="'colour' is not used") as caught:
        found = pyqis.infer({"term": ["Z0"], "value": [0.5], "colour": ["red"]})
    assert [one.filename for one in caught] == [__file__] and found.warnings == [str(caught[0].message)]


def test_text_stays_text_in_a_notebook():
    found = pyqis.boost({"label": [1, 1, 1, -1, 1], "<b>$x$": [1, -1, 1, 1, -1], "&": [1, -1, -1, 1, 1]}, examples=True)
    cells = ElementTree.fromstring(found._repr_html_()).findall(".//td")
    assert ["".join(cell.itertext()) for cell in cells[::2]] == ["<b>$x$", "&"]
    long = pyqis.model("tfim", "chain:500")
    assert len(ElementTree.fromstring(long._repr_html_()).findall(".//tr")) < 40 and "X499" in repr(long)


def test_figures():
    def titles(figure):
        assert figure._repr_png_().startswith(b"\x89PNG")
        return {axes.get_title() or axes.get_ylabel() for axes in figure.axes}

    found = pyqis.infer(LADDER)
    assert {"Convergence", "Couplings", "On the sites"} <= titles(found.plot())
    assert titles(found.plot(pyqis.infer(LADDER, method="lbfgs"), panels="convergence")) == {"Convergence"}
    close(found.plot(panels=["couplings"]).axes[0].lines[0].get_ydata(), case("ladder6")[1], 1e-6)
    assert "data − fit" in titles(pyqis.fit(CELL, DIMER).plot())
    assert "Couplings" in titles(pyqis.simulate(found).plot())
    sample(pairs(3), 3, 5000, 0)
    assert titles(pyqis.estimate("shots.txt", ["Z0"]).plot()) == {"value"}
    assert "Couplings by site" in titles(pyqis.learn("shots.txt", pairs=True, sparse=True).plot())
    assert "no panel" in refused(found.plot, panels="nothing")


def test_the_version_is_that_of_the_program():
    assert qis("--version").text == f"qis {pyqis.__version__}\n"


def test_no_modules_import_each_other():
    """Imports within functions count too."""
    top = Path(pyqis.__file__).parent
    needs = {path: {path.parents[len(dots) - 1].joinpath(*name.split(".")).with_suffix(".py")
                    for dots, name in re.findall(r"(?m)^ *from (\.+)(\w[\w.]*) import", path.read_text())}
             for path in top.rglob("*.py")}
    assert top / "_result.py" in needs[top / "_commands.py"]
    graphlib.TopologicalSorter(needs).prepare()
