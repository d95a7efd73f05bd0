"""Classical records in their plainest form: exact samples, the pseudolikelihood with its sandwich, and the likelihood.

Rows are of +1 and -1, terms are sums of weighted products of Z as gibbs.py reads them, and beta is 1.
"""
import numpy as np
from gibbs import parse_term
from scipy import optimize
from scipy.special import expit, softmax


def states(sites):
    return 1 - 2 * (np.arange(2**sites)[:, None] >> np.arange(sites) & 1)


def features(terms, rows):
    def product(mask):
        return rows[:, [site for site in range(rows.shape[1]) if mask >> site & 1]].prod(axis=1)

    return np.column_stack([sum(weight * product(z) for weight, _, z in parse_term(term)) for term in terms])


def chances(terms, coefficients, sites):
    return softmax(-features(terms, states(sites)) @ coefficients)


def draw(terms, coefficients, sites, shots, seed):
    """The distinct rows and their counts."""
    counts = np.random.default_rng(seed).multinomial(shots, chances(terms, coefficients, sites))
    return states(sites)[counts > 0], counts[counts > 0]


def pseudolikelihood(terms, rows, counts, precisions=0, known=None):
    """The coefficients and their covariance. `known` is the terms and coefficients of a prior Hamiltonian."""
    def changes(names):
        """What flipping each site does to each term, shaped (site, row, term)."""
        flips = 1 - 2 * np.eye(rows.shape[1])
        return np.array([features(names, rows * flip) for flip in flips]) - features(names, rows)

    change, offset = changes(terms), changes(known[0]) @ known[1] if known else 0
    prior, found = np.eye(len(terms)) * precisions, np.zeros(len(terms))
    for _ in range(60):
        flip = expit(-change @ found - offset)
        scores = -np.einsum("sr,srj->rj", flip, change)
        hessian = np.einsum("sr,sri,srj->ij", counts * flip * (1 - flip), change, change, optimize=True) + prior
        step = np.linalg.solve(hessian, counts @ scores + prior @ found)
        found -= step / max(1, abs(step).max())
        if abs(step).max() < 1e-12:
            inverse = np.linalg.inv(hessian)
            return found, inverse @ (scores.T * counts @ scores + prior) @ inverse
    raise ArithmeticError("no minimum")


def likelihood(terms, rows, counts):
    """The coefficients and their covariance, by a sum over all states."""
    table, means = features(terms, states(rows.shape[1])), counts @ features(terms, rows) / counts.sum()

    def curvature(found):
        return np.cov(table.T, aweights=softmax(-table @ found), ddof=0)

    found = optimize.root(lambda x: means - softmax(-table @ x) @ table, np.zeros(len(terms)), jac=curvature).x
    return found, np.linalg.inv(curvature(found)) / counts.sum()
