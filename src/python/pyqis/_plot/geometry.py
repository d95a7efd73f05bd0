"""Finds the positions at which the sites of a run are drawn."""
from __future__ import annotations

import numpy as np

from .._types import Array
from .run import Run

# Sites are labelled with their numbers if there are at most MOST_NAMED_SITES. graph_positions lays out a graph by
# the distances to PIVOT_SITE_COUNT of its sites.
MOST_NAMED_SITES, PIVOT_SITE_COUNT = 36, 24


def factors_of(run: Run) -> tuple[Array, Array]:
    """Returns two arrays with an element for each Pauli matrix in the run's terms: the index of the product that it
    belongs to, and its place, which is its site's index among the sites in use.
    """
    if "problem/products/factors" in run.arrays:
        factors = run.arrays["problem/products/factors"]
        return np.cumsum(factors == 0)[factors > 0], factors[factors > 0] % 2**32 // 4096
    masks = run.arrays["problem/products/masks"].astype("<i8")
    masks = np.bitwise_or.reduce(masks.reshape(len(masks), 2, -1), axis=1)
    products, places = np.nonzero(np.unpackbits(masks.view(np.uint8), axis=-1, bitorder="little"))
    return products, places


def couplings_on_sites(run: Run) -> tuple[Array, Array, Array]:
    """Returns three arrays. The first has the pair of sites of each coupling, with the same site twice for a one-site
    term, and the second has its coefficient. The third has the edges of the interaction graph.
    """
    (products, places), starts = factors_of(run), run.arrays["problem/products/start"]
    _, firsts, counts = np.unique(products, return_index=True, return_counts=True)
    terms = np.searchsorted(starts, products[firsts], side="right") - 1
    found = np.unique(np.column_stack([places[firsts], places[firsts + counts - 1], terms])[counts <= 2], axis=0)
    edges = np.column_stack([places[:-1], places[1:]])[products[:-1] == products[1:]]
    return found[:, :2], run.result[found[:, 2]], np.unique(edges, axis=0)


def site_numbers(run: Run) -> Array:
    """The user's number for each site in use, in the order of the run's arrays. The numbers may have gaps."""
    if "problem/site_labels" in run.arrays:
        return run.arrays["problem/site_labels"]
    return np.arange(int(run.arrays["problem/sites"]))


def graph_distances(start: int, neighbours: list[list[int]], steps: list[int]) -> list[int]:
    """Sets steps[site] to each site's distance from `start`, by breadth-first search, and returns `steps`. Only sites
    whose element of `steps` is negative are visited.
    """
    steps[start], waiting = 0, [start]
    for site in waiting:
        for other in neighbours[site]:
            if steps[other] < 0:
                steps[other] = steps[site] + 1
                waiting.append(other)
    return steps


def graph_positions(count: int, edges: Array) -> Array:
    """Lays out a graph in rows, if some row length makes most edges short. Otherwise it uses multidimensional scaling
    of the distances to a few pivot sites (Brandes and Pich).
    """
    lengths, repeats = np.unique(edges[:, 1] - edges[:, 0], return_counts=True)
    for width in [count, *lengths[np.argsort(-repeats)[:4]]]:
        rows = np.column_stack([np.arange(count) % width, -(np.arange(count) // width)]).astype(float)
        if (abs(rows[edges[:, 0]] - rows[edges[:, 1]]).max(axis=1) > 1).sum() <= len(edges) / 8:
            return rows
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for one, other in edges.tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen, last = [-1] * count, 0
    for site in range(count):  # joins the components into a chain, so that all distances are finite
        if seen[site] < 0:
            graph_distances(site, neighbours, seen)
            neighbours[site].append(last)
            neighbours[last].append(site)
            last = site
    farthest = int(np.argmax(graph_distances(0, neighbours, [-1] * count)))
    distances = [graph_distances(farthest, neighbours, [-1] * count)]
    while len(distances) < PIVOT_SITE_COUNT:
        distances.append(graph_distances(int(np.min(distances, axis=0).argmax()), neighbours, [-1] * count))
    squares = np.square(distances, dtype=float)
    squares -= squares.mean(axis=0)
    _, sizes, directions = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    points = directions[0] * np.sqrt(sizes[0]) + 1j * directions[1] * np.sqrt(sizes[1])
    points = min((points * 1j**(turn / 30) for turn in range(30)),
                 key=lambda z: float(np.ptp(z.real) * np.ptp(z.imag)))
    return np.column_stack([points.real, points.imag])


def site_positions(run: Run, edges: Array) -> Array:
    """The position of each site in the plane. A lattice's own positions are projected obliquely. Without them, a few
    sites are put on a circle, and many are laid out from the interaction graph `edges`.
    """
    known, sites = run.arrays.get("problem/lattice/positions", np.empty((0, 3))), site_numbers(run)
    on_lattice = run.arrays.get("problem/lattice/sites", np.arange(len(known)))
    is_drawn_as_circle = len(known) > MOST_NAMED_SITES and np.ptp(np.linalg.norm(known, axis=1)) < 1e-6
    if np.isin(sites, on_lattice).all() and not is_drawn_as_circle:
        known = known[np.searchsorted(on_lattice, sites)]
        return np.asarray(known[:, :2] + known[:, 2:] * [0.38, 0.24])
    if len(sites) > MOST_NAMED_SITES:
        return graph_positions(len(sites), edges)
    angles = 2 * np.pi * np.arange(len(sites)) / len(sites)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def fold_long_system(positions: Array, spacing: float) -> Array:
    """Folds a long, thin system back and forth, so that it fills the panel."""
    across, along = (positions - positions.min(axis=0)).T[np.argsort(np.ptp(positions, axis=0))]
    pitch = across.max() + 1.4 * spacing
    if len(positions) <= MOST_NAMED_SITES or along.max() < 4 * pitch:
        return positions
    width = spacing * np.ceil(np.sqrt(1.3 * along.max() * pitch) / spacing)
    row, place = np.divmod(along + spacing / 2, width)
    return np.column_stack([np.where(row % 2, width - place, place), np.where(row % 2, -1, 1) * (
        across - across.max() / 2) - row * pitch])
