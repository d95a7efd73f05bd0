"""Seeded Hamiltonians on many graphs, from hot to cold, with their sites numbered at random."""
import itertools
import re

import numpy as np


def cells(width, height, is_periodic, bonds):
    """`bonds` are (basis site, basis site, dx, dy). A side of two cells or fewer stays open."""
    found = set()
    for x, y, (a, b, dx, dy) in itertools.product(range(width), range(height), bonds):
        u, v = ((place + step) % side if is_periodic and side > 2 else place + step
                for place, step, side in [(x, dx, width), (y, dy, height)])
        if 0 <= u < width and 0 <= v < height:
            found.add(frozenset([(y, x, a), (v, u, b)]))
    return sorted(tuple(sorted(bond)) for bond in found)


SQUARE = [(0, 0, 1, 0), (0, 0, 0, 1)]
HONEYCOMB = [(0, 1, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1)]
CELLS = {
    "chain": SQUARE, "ladder": SQUARE, "square": SQUARE, "triangular": SQUARE + [(0, 0, 1, 1)], "honeycomb": HONEYCOMB,
    "kagome": [(0, 1, 0, 0), (0, 2, 0, 0), (1, 2, 0, 0), (1, 0, 1, 0), (2, 0, 0, 1), (1, 2, 1, -1)],
    "heavy-hexagon": [(0, 2, 0, 0), (1, 2, 0, 0), (1, 3, 0, 0), (3, 0, 1, 0), (1, 4, 0, 0), (4, 0, 0, 1)],
}


def numbered(bonds):
    number = {site: i for i, site in enumerate(sorted({site for bond in bonds for site in bond}))}
    return [(number[a], number[b]) for a, b in bonds]


def count_sites(bonds):
    return len({site for bond in bonds for site in bond})


def graph(kind, sites, is_periodic=False):
    """The bonds of a lattice with at most that many sites. Surplus sites are removed, those with fewest bonds first."""
    basis = 1 + max(max(bond[:2]) for bond in CELLS[kind])
    height = {"chain": 1, "ladder": 2}.get(kind, max(2, round((sites / basis) ** 0.5)))
    bonds = cells(max(2, -(-sites // (basis * height))), height, is_periodic, CELLS[kind])
    while count_sites(bonds) > sites:
        ends = [site for bond in bonds for site in bond]
        loosest = min(sorted(set(ends)), key=ends.count)
        bonds = [bond for bond in bonds if loosest not in bond]
    return numbered(bonds)


def paths(bonds, length):
    """Every self-avoiding path of `length` sites, once for each set of sites."""
    found = [bond for a, b in bonds for bond in [(a, b), (b, a)]]
    for _ in range(length - 2):
        found = [path + (end,) for path in found for a, b in bonds for start, end in [(a, b), (b, a)]
                 if start == path[-1] and end not in path]
    return list({frozenset(path): path for path in found}.values())


# For each model, the Pauli letters of its terms on bonds, on sites, and on some paths of three or four sites
MODELS = {
    "ising": (["ZZ"], "Z", ""), "ferromagnet": (["ZZ"], "", ""), "transverse": (["ZZ"], "X", ""),
    "heisenberg": (["XX", "YY", "ZZ"], "", ""), "xyz": (["XX", "YY", "ZZ"], "Z", ""),
    "generic": (["XY", "ZZ", "YX", "XZ"], "XYZ", ""), "three-site": (["ZZ"], "X", "ZXZ"),
    "four-site": (["ZZ"], "Z", "ZZZZ"), "four-site quantum": (["ZZ"], "X", "XXXX"),
}


def is_classical(model):
    return set("".join(MODELS[model][0]) + "".join(MODELS[model][1:])) == {"Z"}


def hamiltonian(bonds, model, strength, random):
    on_bonds, on_sites, on_paths = MODELS[model]
    supports = [(letters, bond) for bond in bonds for letters in on_bonds]
    supports += [(letter, [site]) for site in range(count_sites(bonds)) for letter in on_sites]
    if on_paths:
        long = paths(bonds, len(on_paths))
        supports += [(on_paths, long[i]) for i in random.permutation(len(long))[:count_sites(bonds) // 3]]
    terms = [" ".join(f"{letter}{site}" for letter, site in zip(*support)) for support in supports]
    uniform = {"ferromagnet": -0.6, "heisenberg": 0.4}
    return terms, strength * (np.full(len(terms), uniform[model]) if model in uniform else
                              random.uniform(-1, 1, len(terms)))


def renamed(terms, names):
    """The terms with each site i replaced by names[i]."""
    return [re.sub(r"(?<=[XYZ])\d+", lambda site: str(names[int(site[0])]), term) for term in terms]


def seeded_problem(seed, quantum_sites, classical_sites):
    """Returns a description, terms and coefficients. Successive seeds cycle through the lattices and the models."""
    random = np.random.default_rng(seed)
    kind, model = list(CELLS)[seed % len(CELLS)], list(MODELS)[seed % len(MODELS)]
    is_periodic, has_hole = random.random(2) < [0.4, 0.3]
    bonds = graph(kind, (classical_sites if is_classical(model) else quantum_sites) + int(has_hole), is_periodic)
    hole = random.integers(count_sites(bonds)) if has_hole else -1
    bonds = numbered([bond for bond in bonds if hole not in bond])
    strength = np.exp(random.uniform(np.log(0.1), np.log(1.5)))
    terms, coefficients = hamiltonian(bonds, model, strength, random)
    return (f"{model}, {kind}{', periodic' * int(is_periodic)}{', a hole' * int(has_hole)}, strength {strength:.2f}",
            renamed(terms, random.permutation(count_sites(bonds))), coefficients)


def problem_with_few_fields(seed, quantum_sites, classical_sites):
    """As `seeded_problem`, but at most three sites have fields, and at least one."""
    description, terms, coefficients = seeded_problem(seed, quantum_sites, classical_sites)
    random = np.random.default_rng(seed + 7)
    sites = 1 + max(int(site) for term in terms for site in re.findall(r"\d+", term))
    chosen = set(random.permutation(sites)[:random.integers(1, 4)])
    rows = {term: value for term, value in zip(terms, coefficients) if " " in term or int(term[1:]) in chosen}
    if all(" " in term for term in terms):
        rows.update({f"Z{site}": random.uniform(-1, 1) * abs(coefficients).max() for site in chosen})
    return description, list(rows), np.array(list(rows.values()))
