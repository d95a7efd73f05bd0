"""Draws and saves records of single shots, for the tests of qis learn."""
import itertools

import numpy as np
from conditional import draw
from support import write

PSEUDO = ["--method", "pseudolikelihood"]
SAMPLED = ["--engine", "montecarlo"]


def pairs(sites):
    """The terms of an Ising model with a field on every site and a coupling on every pair."""
    return [f"Z{i}" for i in range(sites)] + [f"Z{i} Z{j}" for i, j in itertools.combinations(range(sites), 2)]


def save(rows, counts, name="shots.txt"):
    """Writes configurations of spins +1 and -1 as bit strings with their counts."""
    return write(name, "# site0: left\n" + "".join(
        "".join("01"[int(spin < 0)] for spin in row) + f" {count}\n" for row, count in zip(rows, counts)))


def save_bits(bits, name="shots.txt"):
    return write(name, b"# site0: left\n" + np.c_[bits + 48, np.full(len(bits), 10)].astype(np.uint8).tobytes())


def save_terms(terms):
    return write("terms.txt", "\n".join(terms) + "\n")


def sample(terms, sites, shots, seed, strength=0.4):
    """Draws random coefficients and shots from their model, saves shots.txt, and returns coefficients, rows, counts."""
    truth = np.random.default_rng(seed).uniform(-strength, strength, len(terms))
    rows, counts = draw(terms, truth, sites, shots, seed)
    save(rows, counts)
    return truth, rows, counts


def misses(found, truth, column="coefficient"):
    """The deviations from the true values, in units of the stated error bars."""
    return (found[column] - truth) / found["error"]
