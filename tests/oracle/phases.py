"""Classical ferromagnets with phase transitions, and their energies at beta = 1."""
from itertools import combinations
from math import comb

import numpy as np


def sites_of(term: str) -> list[int]:
    return [int(factor[1:]) for factor in term.split()]


def multispin_ferromagnet(sites: int, order: int, strength: float, seed: int,
                          hides_order: bool = False) -> tuple[list[str], np.ndarray, np.ndarray]:
    """Terms, coefficients and the values in the ground state, for four random products of `order` spins a site.

    With `hides_order` the ground state is random instead of uniform, which leaves the energy as it is.
    """
    random = np.random.default_rng(seed)
    products = sorted({tuple(sorted(random.choice(sites, order, replace=False))) for _ in range(4 * sites)})
    spins = random.choice([-1, 1], sites) if hides_order else np.ones(sites)
    signs = np.array([spins[list(product)].prod() for product in products])
    return [" ".join(f"Z{site}" for site in product) for product in products], -strength * signs, signs


def ordered_energy(terms: list[str], coefficients: np.ndarray) -> float:
    """Of an unfrustrated Hamiltonian, to first order in the reversals of single spins in its ground state."""
    costs = np.zeros(1 + max(max(sites_of(term)) for term in terms))
    for term, coefficient in zip(terms, coefficients):
        costs[sites_of(term)] += 2 * abs(coefficient)
    return float(costs @ (1 / (1 + np.exp(costs))) - abs(coefficients).sum())


def complete_ferromagnet(sites: int, order: int, strength: float) -> tuple[list[str], np.ndarray, float]:
    """Terms, coefficients and the exact energy of all products of `order` spins, which share `strength` a site.

    The energy of a state depends only on the number of its down spins.
    """
    terms = [" ".join(f"Z{site}" for site in product) for product in combinations(range(sites), order)]
    coefficient = -strength * sites / len(terms)
    levels = coefficient * np.array([sum((-1)**among * comb(down, among) * comb(sites - down, order - among)
                                         for among in range(order + 1)) for down in range(sites + 1)])
    weights = np.array([float(comb(sites, down)) for down in range(sites + 1)]) * np.exp(levels.min() - levels)
    return terms, np.full(len(terms), coefficient), float(weights @ levels / weights.sum())


def square_ferromagnet(length: int, coupling: float) -> tuple[list[str], np.ndarray, float]:
    """Terms, coefficients and the exact energy of the Ising model on a torus, by Kaufman's formula for Z."""
    def log_z(k: float) -> float:
        gamma = np.arccosh(np.cosh(2 * k) / np.tanh(2 * k) - np.cos(np.pi * np.arange(2 * length) / length))
        gamma[0] = 2 * k + np.log(np.tanh(k))
        parts = [np.prod(2 * function(length * gamma[first::2] / 2)) for function in [np.cosh, np.sinh]
                 for first in [0, 1]]
        return float(length**2 / 2 * np.log(2 * np.sinh(2 * k)) + np.log(sum(parts) / 2))

    terms = [f"Z{x + length * y} Z{(x + dx) % length + length * ((y + dy) % length)}"
             for y in range(length) for x in range(length) for dx, dy in [(1, 0), (0, 1)]]
    return terms, np.full(len(terms), -coupling), -(log_z(coupling * (1 + 1e-5)) - log_z(coupling * (1 - 1e-5))) / 2e-5
