"""Draws the couplings by site: on the lattice, and as a matrix."""
# mypy: disable-error-code="import"
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .._types import Array
from .geometry import MOST_NAMED_SITES, couplings_on_sites, fold_long_system, site_numbers, site_positions
from .run import MOST_VECTOR_MARKS, Run, safe_label

# A lattice with more sites than MOST_DETAILED_SITES is drawn in a simpler style. A matrix with more rows than
# MOST_MATRIX_ROWS has several sites in each row.
MOST_DETAILED_SITES, MOST_MATRIX_ROWS = 100, 2000


def rank_among_equal(ends: Array) -> tuple[Array, Array]:
    """Numbers the terms that lie on the same sites, so that they can be drawn apart. `ends` has a sorted row of two
    sites for each term. For each row, returns how many equal rows precede it, and how many there are in all.
    """
    _, firsts, counts = np.unique(ends, axis=0, return_index=True, return_counts=True)
    return np.arange(len(ends)) - np.repeat(firsts, counts), np.repeat(counts, counts)


def draw_bonds(axes: Axes, ends: Array, values: Array, positions: Array, spacing: float,
               widths: Array, colours: dict[str, Any]) -> LineCollection:
    """Draws a line between each pair of sites in `ends`, coloured by `values`. A long bond, as across a periodic
    boundary, must not hide short ones. So it is curved and dotted, or in a large system drawn as a stub.
    """
    start, step = positions[ends[:, 0]], positions[ends[:, 1]] - positions[ends[:, 0]]
    lengths, (rank, count) = np.linalg.norm(step, axis=1, keepdims=True), rank_among_equal(ends)
    is_large = len(positions) > MOST_DETAILED_SITES
    is_long = lengths > (4 if is_large else 1.5) * spacing
    along = np.linspace(0, 1, 2 if is_large else 17)
    aside = (0.5 * lengths * along * (1 - along) * is_long
             + 0.3 * min(spacing, np.median(lengths) if len(lengths) else 0) * ((rank + 0.5) / count - 0.5)[:, None])
    across = step @ [[0, 1], [-1, 0]] / np.maximum(lengths, 1e-9)
    step = np.where(is_long & is_large, -0.7 * spacing * step / np.maximum(lengths, 1e-9), step)
    curves = start[:, None] + along[:, None] * step[:, None] + aside[..., None] * across[:, None]
    order = np.argsort(abs(values))
    styles = "-" if is_large or not len(order) else [":" if long else "-" for long in is_long[order, 0]]
    bonds = LineCollection(curves[order], array=values[order], linewidths=(widths / np.sqrt(count))[order],
                           linestyles=styles, rasterized=len(order) > MOST_VECTOR_MARKS, **colours)
    axes.add_collection(bonds)
    return bonds


def draw_lattice(axes: Axes, runs: list[Run]) -> None:
    """Draws the first run's couplings on its lattice. Terms on one bond lie side by side, and terms on one site are
    concentric discs. A large lattice shows only the strongest term of each bond and site.
    """
    run = runs[0]
    ends, values, edges = couplings_on_sites(run)
    positions, title = site_positions(run, edges), f"On {safe_label(run.attrs.get('lattice', 'the sites'))}"
    lengths = np.linalg.norm(positions[edges[:, 0]] - positions[edges[:, 1]], axis=1)
    spacing = np.quantile(lengths[lengths > 0], 0.25) if lengths.any() else 1
    if "problem/lattice/positions" not in run.arrays and len(positions) <= MOST_NAMED_SITES:
        spacing = 2  # the circle's diameter, so that no bond counts as long
    positions = fold_long_system(positions, spacing)
    ends, values = ends[values != 0], values[values != 0]
    if len(positions) > MOST_DETAILED_SITES:
        order = np.lexsort([-abs(values), ends[:, 1], ends[:, 0]])
        strongest = order[rank_among_equal(ends[order])[0] == 0]
        title += ", the strongest term of each" * (len(strongest) < len(order))
        ends, values = ends[strongest], values[strongest]
    largest, is_field = abs(values).max(initial=0) or 1, ends[:, 0] == ends[:, 1]
    colours: dict[str, Any] = {"cmap": "coolwarm", "norm": Normalize(-largest, largest)}
    outline = len(positions) <= MOST_DETAILED_SITES
    size = min(330, 5000 / len(positions) if outline else (260 * spacing / np.ptp(positions, axis=0).max())**2)
    axes.scatter(positions[:, 0], positions[:, 1], s=size, color="white" if outline else "0.85", edgecolors="0.3",
                 linewidths=0.6 * outline, zorder=3, rasterized=len(positions) > MOST_VECTOR_MARKS)
    rank, count = rank_among_equal(ends[is_field])
    x, y = positions[ends[is_field, 0]].T
    axes.scatter(x, y, s=size * (1 - rank / count)**1.5, c=values[is_field], zorder=4,
                 edgecolors="0.3", linewidths=0.3 * min(1, 500 / len(positions)),
                 rasterized=len(positions) > MOST_VECTOR_MARKS, **colours)
    widths = (0.4 + 4 * abs(values[~is_field]) / largest) / max(1, min(len(edges), 2 * len(positions)) / 40)**(1 / 4)
    widths *= 1 if outline else 2
    bonds = draw_bonds(axes, ends[~is_field], values[~is_field], positions, spacing,
                       widths / max(1, len(edges) / len(positions) / 3)**0.5, colours)
    if len(positions) <= MOST_NAMED_SITES:
        for site, position in zip(site_numbers(run), positions):
            axes.annotate(str(site), position, ha="center", va="center", fontsize="x-small", zorder=5)
    axes.figure.colorbar(bonds, ax=axes, label="coefficient", shrink=0.8)
    axes.set_title(title + (f": {run.name}" if len(runs) > 1 else ""))
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1 if outline else 0.02)
    axes.set_axis_off()


def draw_matrix(axes: Axes, runs: list[Run]) -> None:
    """Draws the first run's couplings as a matrix of sites by sites. A cell shows its strongest term. One-site terms
    are on the diagonal, and set the colour scale only if there are no couplings.
    """
    run, sites = runs[0], site_numbers(runs[0])
    ends, values, _ = couplings_on_sites(run)
    step = -(-len(sites) // MOST_MATRIX_ROWS)
    matrix, order = np.zeros((-(-len(sites) // step),) * 2), np.argsort(abs(values))
    rows, columns = ends[order].T // step
    matrix[rows, columns] = matrix[columns, rows] = values[order]
    largest = abs(values[ends[:, 0] != ends[:, 1]]).max(initial=0) or abs(values).max(initial=0) or 1
    image = axes.imshow(matrix, cmap="RdBu_r", norm=Normalize(-largest, largest), interpolation="nearest",
                        extent=(-0.5, len(sites) - 0.5, len(sites) - 0.5, -0.5))
    for axis in (axes.xaxis, axes.yaxis):
        places = [int(place) for place in MaxNLocator(8, integer=True).tick_values(0, max(len(sites) - 1, 1))
                  if 0 <= place < len(sites)]
        axis.set_ticks(places, [str(site) for site in sites[places]])
    axes.figure.colorbar(image, ax=axes, label="coefficient", shrink=0.8,
                         extend="both" if abs(matrix).max() > largest else "neither")
    is_shared = np.count_nonzero(np.triu(matrix)) < np.count_nonzero(values)
    axes.set(title=("Strongest coupling" if is_shared else "Couplings") + " by site"
             + (f": {run.name}" if len(runs) > 1 else ""), xlabel="site", ylabel="site")
