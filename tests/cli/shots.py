"""Records for the tests of qis learn."""
import itertools

import numpy as np
from conditional import draw
from support import write

PSEUDO = ["--method", "pseudolikelihood"]
SAMPLED = ["--engine", "montecarlo"]


def pairs(sites):
    return [f"Z{i}" for i in range(sites)] + [f"Z{i} Z{j}" for i, j in itertools.combinations(range(sites), 2)]


def save(rows, counts, name="shots.txt"):
    return write(name, "# site0: left\n" + "".join(
        "".join("01"[int(spin < 0)] for spin in row) + f" {count}\n" for row, count in zip(rows, counts)))


def save_bits(bits, name="shots.txt"):
    return write(name, b"# site0: left\n" + np.c_[bits + 48, np.full(len(bits), 10)].astype(np.uint8).tobytes())


def save_terms(terms):
    return write("terms.txt", "\n".join(terms) + "\n")


def sample(terms, sites, shots, seed, strength=0.4):
    """Random coefficients, rows and counts. The records are left in shots.txt."""
    truth = np.random.default_rng(seed).uniform(-strength, strength, len(terms))
    rows, counts = draw(terms, truth, sites, shots, seed)
    save(rows, counts)
    return truth, rows, counts


def misses(found, truth, column="coefficient"):
    return (found[column] - truth) / found["error"]
