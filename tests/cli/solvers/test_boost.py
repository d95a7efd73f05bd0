"""Boosting against textbook algorithms."""
import numpy as np
import pytest
from problems import examples, save_examples
from scipy.optimize import minimize
from scipy.special import expit
from support import METHODS, close, matrices, qis, refusal, stored, write

LOSSES = {"exponential": np.exp, "logistic": lambda x: np.logaddexp(0, x)}


def test_sequential_is_adaboost():
    labels, answers = examples(0, hypotheses=8)
    weights, votes = np.ones(len(labels)), np.zeros(8)
    for _ in range(25):
        mistakes = weights @ (answers != labels[:, None]) / weights.sum()
        best = np.argmax(abs(mistakes - 0.5))
        vote = np.log((1 - mistakes[best]) / mistakes[best]) / 2
        votes[best] += vote
        weights *= np.exp(-vote * labels * answers[:, best])
    found = qis("boost", save_examples(labels, answers), "--examples", "--method", "sequential",
                "--max-iterations", 25, "--tol", 0, code=3)
    assert found.terms == [f"h{j}" for j in range(8)]
    close([*found["lambda"], found["loss"]], [*votes, weights.sum()], 1e-10)


@pytest.mark.quick
@pytest.mark.parametrize("method", ["newton", "lbfgs", "anderson", "exact", "parallel", "sequential"])
def test_logistic_regression(method):
    labels, answers = examples(1)
    answers = answers * np.random.default_rng(1).uniform(0, 3, answers.shape)
    weights = np.zeros(4)
    for _ in range(20):
        chances = expit(answers @ weights)
        weights += np.linalg.solve(answers.T * (chances * (1 - chances)) @ answers, ((labels > 0) - chances) @ answers)
    found = qis("boost", save_examples(labels, answers), "--examples", "--loss", "logistic", "--method", method,
                ranks=2 * (method == "newton"))
    close(found["lambda"], weights, 1e-6)
    close(found["loss"], np.logaddexp(0, -labels * (answers @ weights)).sum(), 1e-8)


@pytest.mark.quick
@pytest.mark.parametrize("loss, method", [(loss, method) for loss in LOSSES for method in METHODS
                                          if loss == "exponential" or "qis" not in method])
def test_terms_that_do_not_commute(loss, method):
    terms = ["Z0 + 0.3 I", "X0 X1 + -0.2 I", "0.5 Y0 Z1 + X1 + 0.4 I"]
    operators = matrices(["Z0 + 0.3", "X0 X1 + -0.2", "0.5 Y0 Z1 + X1 + 0.4"])
    best = minimize(lambda lam: LOSSES[loss](np.linalg.eigvalsh(np.tensordot(lam, operators, 1))).sum(), np.zeros(3),
                    method="Nelder-Mead", options=dict(xatol=1e-9, fatol=1e-14))
    found = qis("boost", "-", "--loss", loss, "--method", method, "-o", "run.h5", stdin="\n".join(terms))
    close([*found["lambda"], found["loss"]], [*best.x, best.fun], 1e-6)
    assert np.diff(stored("run.h5", "trajectory/objective")).max() < 1e-14


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("method", ["newton", "lbfgs", "sequential", "parallel", "exact", "anderson"])
@pytest.mark.parametrize("kind", ["one perfect hypothesis", "by a vote", "in part"])
def test_separable_data_ends_on_the_boundary(kind, method, loss):
    labels, answers = examples(2, hypotheses=3)
    if kind == "by a vote":
        labels = np.sign(answers.sum(1))
    else:
        answers[:, 1] = labels * (1 if kind == "one perfect hypothesis" else np.arange(200) < 50)
    found = qis("boost", save_examples(labels, answers), "--examples", "--loss", loss, "--method", method)
    assert found.status == "boundary" and "separable" in found.messages and np.isfinite(found["lambda"]).all()


def test_names_stay_text():
    found = qis("boost", "-", "--examples", stdin='"=1+1",label,"a,""b"""\n1,1,1\n1,-1,-1\n1,1,-1\n-1,1,1\n1,-1,1\n')
    assert found.terms == ["'=1+1", 'a,"b"']


@pytest.mark.parametrize("text, words", [
    ("label,h\n1,1\n0,1\n", ["bad.csv:3", "1 or -1"]), ("label,h\n1,nan\n", ["bad.csv:2", "'h'"]),
    ("label,h\n1,1,1\n", ["bad.csv:2", "3 cells"]), ("label,g,h\n1,1\n", ["bad.csv:2", "'h'"]),
    ("1,1\n", ["bad.csv:1", "label"]), ("label,h\n", ["no examples"]), ("label\n1\n", ["no column"])])
def test_bad_examples(text, words):
    message = refusal("boost", write("bad.csv", text), "--examples")
    assert all(word in message for word in words), message
