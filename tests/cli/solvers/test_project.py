"""Legendre-Bregman projections against the oracle and the paper's theorems."""
import numpy as np
import pytest
from bregman import DIVERGENCES, apply, inner, iterate
from problems import DOMAINS, projection_problem, save_problem, unitary, with_levels
from scipy.optimize import fsolve
from scipy.special import xlogy
from support import DISTRIBUTED, close, qis, refusal, stored, write

CONVEX = {"euclidean": lambda x: x * x / 2, "hellinger": lambda x: -np.sqrt(1 - x * x), "burg": lambda x: -np.log(x),
          "kl": lambda x: xlogy(x, x) - x, "fermi-dirac": lambda x: xlogy(x, x) + xlogy(1 - x, 1 - x)}
each_divergence = pytest.mark.parametrize("name", DOMAINS)


def divergence(name, x, y):
    return np.trace(apply(CONVEX[name], x) - apply(CONVEX[name], y)).real - inner(apply(DIVERGENCES[name][0], y), x - y)


def project(name, problem, *options, **more):
    return qis("project", save_problem(problem), "--divergence", name, "-o", "run.h5", "--force", *options, **more)


def targets_of(problem):
    return np.array([inner(f, problem["X0"]) for f in problem["F"]])


@each_divergence
@pytest.mark.parametrize("method", ["exact", "parallel", "sequential"])
def test_the_first_steps_are_the_papers(method, name):
    problem = projection_problem(name, 1, order=7, count=6)
    paper = iterate(method, name, problem["F"], targets_of(problem), problem["Y0"], 20)
    for ranks, options in [(0, []), (3, ["--eigensolver", DISTRIBUTED[len(name) % len(DISTRIBUTED)]])]:
        project(name, problem, "--method", method, "--max-iterations", 20, "--tol", 0, *options, ranks=ranks, code=3)
        close(stored("run.h5", "trajectory/lambda"), paper, 1e-8)


def test_qis_on_a_povm_keeps_the_trace_below_one():
    problem = projection_problem("kl", 2, count=4)
    parts = [apply(abs, f) for f in problem["F"]]
    root = apply(lambda x: x**-0.5, sum(parts))
    problem = dict(F=np.array([root @ part @ root for part in parts]), Y0=np.eye(5) / 5,
                   X0=problem["X0"] / np.trace(problem["X0"]))
    project("kl", problem, "--method", "qis")
    steps = stored("run.h5", "trajectory/lambda")
    close(steps[:21], iterate("qis", "kl", problem["F"], targets_of(problem), problem["Y0"], 20), 1e-10)
    traces = [np.trace(apply(np.exp, np.tensordot(row, problem["F"], 1))).real / 5 for row in steps]
    assert max(traces) <= 1 + 1e-14 and traces[-1] > 1 - 1e-7


@pytest.mark.quick
@pytest.mark.threaded
@each_divergence
@pytest.mark.parametrize("seed", range(3))
def test_the_certificate(name, seed):
    problem = projection_problem(name, seed, order=3 + 2 * seed, is_complex=seed > 0)
    found = project(name, problem, "--tol", 1e-11)
    x, y, result = problem["X0"], problem["Y0"], stored("run.h5", "result/matrix")
    close([inner(f, result) for f in problem["F"]], targets_of(problem), 1e-10)
    whole, first, second = divergence(name, x, y), divergence(name, x, result), divergence(name, result, y)
    assert min(found["divergence_reference_result"], found["divergence_result_start"]) >= 0
    close([found["divergence_reference_start"], found["divergence_reference_result"], found["divergence_result_start"]],
          [whole, first, second], 1e-10)
    close([whole - first - second, found["pythagorean_defect"]], 0, 1e-9)


@each_divergence
def test_a_unitary_changes_nothing(name):
    problem, turn = projection_problem(name, 3), unitary(np.random.default_rng(3), 5)
    plain, result = project(name, problem, "--tol", 1e-11)["lambda"], stored("run.h5", "result/matrix")
    close(project(name, {key: turn @ a @ turn.conj().T for key, a in problem.items()}, "--tol", 1e-11)["lambda"],
          plain, 1e-8)
    close(stored("run.h5", "result/matrix"), turn @ result @ turn.conj().T, 1e-9)


@each_divergence
@pytest.mark.parametrize("sizes", [[1, 1, 1], [30, 4, 1]])
def test_all_methods_reach_one_limit_in_the_users_units(name, sizes):
    problem = projection_problem(name, 4)
    limit = project(name, problem, "--tol", 1e-11)["lambda"]
    problem["F"] *= np.array(sizes)[:, None, None]
    for method in ["newton", "lbfgs", "anderson", "exact", "parallel", "sequential"]:
        close(project(name, problem, "--method", method, "--tol", 1e-9)["lambda"] * sizes, limit, 1e-6)


@each_divergence
def test_diagonal_input_gives_the_classical_answer(name):
    random, (forward, back, _) = np.random.default_rng(5), DIVERGENCES[name]
    features, (x, y) = random.uniform(-1, 1, (3, 12)), random.uniform(*DOMAINS[name], (2, 12))
    expected = fsolve(lambda lam: features @ (back(forward(y) + lam @ features) - x), np.zeros(3), xtol=1e-12)
    problem = dict(F=[np.diag(f) for f in features], targets=features @ x, Y0=np.diag(y))
    close(project(name, problem)["lambda"], expected, 1e-7)


def test_generalized_iterative_scaling():
    random = np.random.default_rng(6)
    features, wanted, model = random.dirichlet(np.ones(4), 9).T, random.dirichlet(np.ones(9)), np.full(9, 1 / 9)
    for _ in range(30):
        model = model * np.prod((features @ wanted / (features @ model))[:, None] ** features, axis=0)
    project("kl", dict(F=[np.diag(f) for f in features], X0=np.diag(wanted), Y0=np.eye(9) / 9), "--method", "qis",
            "--max-iterations", 30, code=3)
    close(stored("run.h5", "result/matrix"), np.diag(model), 1e-12)


@pytest.mark.parametrize("name, edge", [("kl", [0, 0]), ("fermi-dirac", [0, 1]), ("hellinger", [-1, 1])])
@pytest.mark.parametrize("method, ranks", [("newton", 0), ("parallel", 2), ("exact", 0)])
def test_a_start_on_the_edge_confines_the_problem(name, edge, method, ranks):
    inside, whole = projection_problem(name, 7, order=4), projection_problem(name, 8, order=6)
    turn = unitary(np.random.default_rng(7), 6)

    def embedded(block):
        return turn @ np.block([[block, np.zeros((4, 2))], [np.zeros((2, 4)), np.diag(edge)]]) @ turn.conj().T

    project(name, inside | dict(F=(turn.conj().T @ whole["F"] @ turn)[:, :4, :4]), "--tol", 1e-11)
    expected = embedded(stored("run.h5", "result/matrix"))
    found = project(name, dict(F=whole["F"], X0=embedded(inside["X0"]), Y0=embedded(inside["Y0"])),
                    "--method", method, "--tol", 1e-10, ranks=ranks)
    close(stored("run.h5", "result/matrix"), expected, 1e-7)
    close(found["pythagorean_defect"], 0, 1e-7)


@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson", "exact", "parallel", "sequential"])
def test_burg_stays_within_its_domain(method):
    found = project("burg", dict(F=[np.diag([1.0, 0])], targets=[1000.0], Y0=np.eye(2)), "--method", method)
    close(found["lambda"], 1 - 1 / 1000, 1e-10)


@pytest.mark.parametrize("order", [1, 2, 131])
def test_any_order_on_a_grid(order):
    problem = projection_problem("kl", order, order=order, count=min(order, 3))
    project("kl", problem, "--eigensolver", DISTRIBUTED[0], ranks=4)
    close([inner(f, stored("run.h5", "result/matrix")) for f in problem["F"]], targets_of(problem), 1e-8)


@pytest.mark.parametrize("name, tiny", [("kl", np.exp(-40)), ("burg", 1e-14)])
def test_a_tiny_eigenvalue_of_a_diagonal_start_is_not_zero(name, tiny):
    project(name, dict(F=[np.diag([1.0, 0])], X0=np.eye(2) / 2, y0=np.diag([1, tiny])))
    close(np.diag(stored("run.h5", "result/matrix")) / [0.5, tiny], 1, 1e-7)


def test_targets_that_no_matrix_has():
    assert project("kl", dict(F=[np.eye(2)], targets=[-1.0]), code=4).status == "infeasible"


@pytest.mark.parametrize("name, change, words", [
    ("kl", dict(F=[[[0, 1.0], [0, 0]]]), ["F", "Hermitian"]),
    ("kl", dict(X0=[[1, 1j], [1j, 1]]), ["X0", "Hermitian"]),
    ("kl", dict(Y0=np.eye(3)), ["Y0", "shape"]),
    ("kl", dict(F=np.ones((1, 2, 3))), ["F", "shape"]),
    ("kl", dict(X0=None, targets=[1.0, 2.0]), ["targets", "shape"]),
    ("kl", dict(X0=None), ["X0", "targets"]),
    ("kl", dict(F=None), ["F"]),
    ("kl", dict(Y0=np.diag([1, np.nan])), ["Y0", "NaN"]),
    ("kl", dict(X0=np.diag([1, -0.5])), ["X0", "domain"]),
    ("fermi-dirac", dict(Y0=np.diag([0.5, 1.5])), ["Y0", "domain"]),
    ("hellinger", dict(X0=np.diag([0.5, -1.5])), ["X0", "domain"]),
    ("burg", dict(Y0=np.diag([1.0, 0])), ["Y0", "domain"]),
    ("kl", dict(Y0=with_levels(unitary(np.random.default_rng(0), 2), [1, 0])), ["D(X0, Y0)", "infinite"]),
])
def test_bad_problems_name_the_dataset_and_the_cause(name, change, words):
    problem = dict(F=[np.diag([1.0, -1])], X0=np.diag([0.3, 0.6]), Y0=np.eye(2) / 2) | change
    message = refusal("project", save_problem({k: v for k, v in problem.items() if v is not None}),
                      "--divergence", name, ranks=2)
    assert all(word in message for word in ["problem.h5"] + words), message


def test_a_table_is_no_problem_file():
    assert "not HDF5" in refusal("project", write("data.csv", "term,value\nZ0,0.5\n"))
