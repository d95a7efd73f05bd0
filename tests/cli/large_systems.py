"""Seeded systems, larger than any cluster but with exact thermal averages, to test the linked-cluster expansion."""
import re
from typing import NamedTuple

import large
import numpy as np
from graphs import cells, numbered, SQUARE
from scipy.spatial.transform import Rotation
from support import data_table, hamiltonian_table, qis

DISTANCES = [(1,), (1, 2), (1, 2), (1, 2, 3), (1, 3), (1, 4), (1, 3, 4), (1, 5, 6)]
SIGNS = [(-1, 0), (-1, 0.3), (1, 0.3), (0, 1)]  # the mean and the scatter of a coupling


class System(NamedTuple):
    about: str
    accuracy: float
    terms: list[str]
    coefficients: np.ndarray
    values: np.ndarray


def log_uniform(random, low, high):
    return np.exp(random.uniform(np.log(low), np.log(high)))


def classical(seed, shapes=DISTANCES):
    """A ring or a tube, from hot to cold, magnetic or glassy, in a weak or a strong field."""
    random = np.random.default_rng(seed)
    n, shape = int(random.integers(36, 80)), shapes[random.integers(len(shapes))]
    strength, field = log_uniform(random, 0.1, 3) / len(shape), 10 ** random.uniform(-5, -0.5)
    mean, scatter = SIGNS[random.integers(4)]
    bonds = {d: strength * (random.choice([1, 1, 0.1, 0]) if d > 1 else 1) * (mean + scatter * random.uniform(-1, 1, n))
             for d in shape}
    return System(f"{n} sites, distances {shape}, strength {strength:.2g}, mean {mean}, field {field:.1g}",
                  float(random.choice([1e-2, 1e-4, 1e-6])), *large.ring(np.full(n, field), bonds))


def polarised(seed):
    """A cold ferromagnet in a field. Only its rare reversed spins carry information on the couplings."""
    random = np.random.default_rng(seed)
    n, shape = int(random.integers(36, 60)), DISTANCES[random.integers(1, len(DISTANCES))]
    strength, field = random.uniform(0.8, 3.2) / len(shape), log_uniform(random, 0.05, 1)
    bonds = {d: -strength * (1 + random.choice([0, 0.3]) * random.uniform(-1, 1, n)) for d in shape}
    return System(f"{n} sites, distances {shape}, strength {strength:.2g}, field {field:.1g}",
                  float(random.choice([1e-2, 1e-4])), *large.ring(np.full(n, field), bonds))


def free_fermions(random):
    """Ising, XY and cluster-state chains and rings in a transverse field, uniform, dimerised or disordered."""
    n, is_open, strength = int(random.integers(24, 64)), bool(random.integers(2)), log_uniform(random, 0.1, 3)
    mean, scatter = SIGNS[random.integers(4)]
    shares = {"XX": 1, "Z": random.choice([0.01, 0.3, 1, 2]), "YY": random.choice([0, 0, 0.5, 1]),
              "XZX": random.choice([0, 0, 0.1, 0.5])}
    dimers = 1 - random.choice([0, 0, 0.7]) * (np.arange(n) % 2)
    couplings = {letters: strength * share * (dimers if len(letters) == 2 else 1) *
                 (mean + scatter * random.uniform(-1, 1, n)) for letters, share in shares.items() if share}
    return (f"{n} sites, {'open' if is_open else 'a ring'}, {shares}, strength {strength:.2g}, mean {mean}",
            *large.fermion_ring(couplings, is_open))


def generic_chain(random):
    strength = log_uniform(random, 0.1, 3)
    return f"a generic chain, strength {strength:.2g}", *large.hidden_chain(30, strength, int(random.integers(10**6)))


def turned_ring(random):
    """A classical ring with each site's axis turned in the xz plane, so that its terms do not commute."""
    about, _, terms, coefficients, values = classical(random.integers(10**9), DISTANCES[:5])
    axes = Rotation.from_euler("y", random.uniform(0, np.pi, (80, 1))).apply([0, 0, 1])[:, [0, 2]]
    rows = []
    for term, coefficient, value in zip(terms, coefficients, values):
        sites = [int(site) for site in re.findall(r"\d+", term)]
        for choice in np.ndindex(*[2] * len(sites)):
            share = np.prod(axes[sites, choice])
            rows.append((" ".join(f"{'XZ'[c]}{s}" for c, s in zip(choice, sites)), share * coefficient, share * value))
    terms, coefficients, values = zip(*rows)
    return f"turned, {about}", list(terms), np.array(coefficients), np.array(values)


def interacting(random):
    """XXZ rings, ladders and tori of 14 or 15 spins in a field, by an exact engine."""
    width, height, further = [(14, 1, []), (14, 1, [(0, 0, 2, 0)]), (7, 2, []), (5, 3, [])][random.integers(4)]
    bonds = [(1, bond) for bond in numbered(cells(width, height, True, SQUARE))]
    bonds += [(0.3, (i, (i + 2) % width)) for i in range(width * len(further))]
    strength, across = random.choice([-1, 1]) * log_uniform(random, 0.05, 1.5), random.choice([0.2, 1, 2])
    rows = {f"{letter}{a} {letter}{b}": strength * share * (1 if letter == "Z" else across)
            for share, (a, b) in bonds for letter in "XYZ"}
    rows |= dict.fromkeys([f"Z{site}" for site in range(width * height)], 10 ** random.uniform(-5, 0))
    values = qis("simulate", "-", stdin=hamiltonian_table(list(rows), list(rows.values())))["value"]
    return (f"XXZ on {width} x {height}{', second neighbours' * len(further)}, strength {strength:.2g}, xy {across}",
            list(rows), np.array(list(rows.values())), values)


def quantum(seed):
    random = np.random.default_rng(seed)
    about, *numbers = [free_fermions, turned_ring, free_fermions, generic_chain, interacting][seed % 5](random)
    return System(about, float(random.choice([1e-2, 1e-4, 1e-6])), *numbers)


def toric_code(size, strength):
    """The product of all stars is 1, as is that of all plaquettes. Otherwise they are independent."""
    def edge(x, y, direction):
        return 2 * (x % size * size + y % size) + direction

    terms = [" ".join(f"{letter}{site}" for site in sites) for x, y in np.ndindex(size, size) for letter, sites in [
        ("X", [edge(x, y, 0), edge(x, y, 1), edge(x - 1, y, 0), edge(x, y - 1, 1)]),
        ("Z", [edge(x, y, 0), edge(x, y, 1), edge(x + 1, y, 1), edge(x, y + 1, 0)])]]
    t, n = np.tanh(strength), size * size
    return System(f"the toric code on {2 * n} sites", 1e-6, terms, np.full(2 * n, -float(strength)),
                  np.full(2 * n, (t + t**(n - 1)) / (1 + t**n)))


def expand(verb, system, *options, **more):
    """Runs qis infer or qis simulate with the expansion, and returns the output and each row's true error."""
    table, column, right = ((data_table(system.terms, system.values), "coefficient", system.coefficients)
                            if verb == "infer" else
                            (hamiltonian_table(system.terms, system.coefficients), "value", system.values))
    found = qis(verb, "-", "--engine", "expansion", "--accuracy", system.accuracy, *options, stdin=table, **more)
    return found, abs(found[column] - right) if found.rows else None


def judge(verb, system, work=1):
    """Classifies a run, and gives the largest ratio of error to truncation among the rows that miss the accuracy.

    A run is "stalled" if it stops short, "false" if it converges with such a ratio above 10, "useful" if it converges
    otherwise, and "failed" with any other exit code.
    """
    found, errors = expand(verb, system, "--max-work", work, code=None)
    if found.code not in (0, 3):
        return "failed", np.nan
    ratio = (errors / found.column("truncation"))[errors > system.accuracy].max(initial=0)
    return "stalled" if found.code else "false" if ratio > 10 else "useful", ratio
