#!/usr/bin/env python3
"""Draws qis run files: convergence, lambda, the fit, curves, and the couplings by term, site and lattice."""
from __future__ import annotations

import argparse
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

try:
    import h5py
    import matplotlib
    import numpy as np
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ModuleNotFoundError as missing:
    sys.exit(f"qis-plot: error: {sys.executable} lacks the module {missing.name}. "
             f"On Debian install python3-{missing.name}, elsewhere pip install {missing.name}")

FORMAT_VERSION = 2
MOST_NAMED_CURVES, MOST_NAMED_TICKS, MOST_NAMED_SITES = 10, 45, 36
MOST_DETAILED_SITES, MOST_CURVES, MOST_VECTOR_MARKS, PIVOTS = 100, 1000, 5000, 24
MOST_MATRIX_ROWS = 2000
UNUSED = ("checkpoint", "problem/operators", "problem/records", "result/matrix")
DASHES, MARKERS = ["-", "--", ":", "-."], "os^Dv<>ph*"
SYMBOLS = {"chi": "χ", "chiT": "χT", "mu_eff": r"$\mathregular{μ_{eff}}$", "magnetization": "M", "heat_capacity": "C",
           "entropy": "S", "temperature": "T", "beta": "β", "field": "B"}


class InputError(Exception):
    pass


@dataclass
class Run:
    name: str
    facts: dict[str, Any]
    arrays: dict[str, np.ndarray]
    terms: list[str]

    @property
    def has_couplings(self) -> bool:
        return self.facts["task"] in ("infer", "learn", "simulate") or self.has_curves

    @property
    def has_curves(self) -> bool:
        return self.facts["task"] in ("fit", "curve")

    @property
    def is_inverse_expansion(self) -> bool:
        return (self.facts.get("engine") == "expansion" and not self.has_curves
                and np.isnan(self.arrays["trajectory/residual"][0]))

    @property
    def uncertainty(self) -> np.ndarray | None:
        """Of the coefficients: the error and the truncation together."""
        parts = [self.arrays[name] for name in ["result/error", "result/truncation"] if name in self.arrays]
        return np.linalg.norm(parts, axis=0) if parts and self.facts["task"] not in ("simulate", "curve") else None

    @property
    def result(self) -> np.ndarray:
        return self.arrays["result/coefficient" if self.has_couplings else "result/lambda"]


def plain(text: str, longest: int = 24) -> str:
    """Users' text, which matplotlib must not take for mathematics, nor hide from a legend."""
    text = "".join(c if c.isprintable() else "?" for c in text)
    text = text if len(text) <= longest else text[:longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def load(path: str) -> Run:
    arrays: dict[str, np.ndarray] = {}

    def take(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith(UNUSED):
            arrays[name] = item[()]

    try:
        # As a Python file it needs no lock, which some cluster file systems refuse.
        with open(path, "rb") as stream, h5py.File(stream) as file:
            facts = dict(file.attrs)
            if str(facts.get("format")) != "qis-run":
                raise InputError(f"{path}: this is HDF5 from another program, not a qis run file")
            if facts["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path}: the file is from a newer qis; update qis-plot")
            file.visititems(take)
        terms = [term.decode(errors="replace") for term in arrays["problem/terms"]]
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        cause = f"it is damaged, or no run file ({error})"
        raise InputError(f"{path}: {error.strerror if isinstance(error, OSError) and error.errno else cause}") from None
    return Run(plain(path if len(path) <= 40 else Path(path).name, 40), facts, arrays, terms)


def label_iterations(axes: Axes, runs: list[Run]) -> None:
    """Methods whose lengths differ widely are compared on a logarithmic axis."""
    lengths = [run.arrays["trajectory/iteration"][-1] + 1 for run in runs]
    if max(lengths) > 20 * min(lengths):
        axes.set_xscale("symlog", linthresh=1, linscale=0.4)
        axes.set_xlim(left=0)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_xlabel("round of clusters" if all(run.is_inverse_expansion for run in runs)
                    else "evaluation" if all(run.has_curves for run in runs) else "iteration")


def draw_convergence(axes: Axes, runs: list[Run]) -> None:
    for run in runs:
        residuals = np.maximum(run.arrays["trajectory/objective" if run.has_curves else "trajectory/residual"], 1e-17)
        axes.semilogy(run.arrays["trajectory/iteration"], residuals, marker="." if len(residuals) < 60 else "",
                      label=f"{run.name}: {run.facts.get('method', 'fit')}, {run.facts['status']}")
    measures = {"truncation" if run.is_inverse_expansion else "misfit" if run.has_curves else "residual"
                for run in runs}
    axes.set(title="Convergence", ylabel=" or ".join(sorted(measures)))
    axes.legend()
    label_iterations(axes, runs)


def draw_lambda(axes: Axes, runs: list[Run]) -> None:
    is_named = len(runs) == 1 and len(runs[0].terms) <= MOST_NAMED_CURVES
    for index, run in enumerate(runs):
        rows = run.arrays["trajectory/lambda"]
        if len(run.terms) > MOST_CURVES:
            rows = rows[:, np.random.default_rng(0).choice(len(run.terms), MOST_CURVES, replace=False)]
        style = {} if len(runs) == 1 else {"color": f"C{index}", "linestyle": DASHES[index % len(DASHES)]}
        curves = axes.plot(run.arrays["trajectory/iteration"], rows, marker="." if len(rows) == 1 else "",
                           linewidth=1.5 if is_named else 0.7, alpha=min(1, 0.2 + 30 / len(run.terms)), **style)
        if is_named:
            axes.legend(curves, map(plain, run.terms), ncol=2)
    is_sample = any(len(run.terms) > MOST_CURVES for run in runs)
    axes.set(title=f"Trajectories of {MOST_CURVES} random terms" if is_sample else "Trajectories",
             ylabel="coefficient" if runs[0].has_curves else "λ")
    label_iterations(axes, runs)


def draw_fit(axes: Axes, runs: list[Run]) -> None:
    for index, run in enumerate(runs):
        arrays = run.arrays
        axes.errorbar(arrays["problem/targets"], arrays["result/fitted"], xerr=arrays.get("problem/errors"), fmt=".",
                      color=f"C{index}", elinewidth=0.7, label=run.name if len(runs) > 1 else "fitted",
                      rasterized=len(run.terms) > MOST_VECTOR_MARKS)
        if "result/observed" in arrays:
            axes.errorbar(arrays["problem/observed/values"], arrays["result/observed"], arrays["result/observed_error"],
                          arrays.get("problem/observed/errors"), fmt="s", mfc="none", elinewidth=0.7,
                          color=f"C{index if len(runs) > 1 else 1}", label="held out")
    corner = runs[0].arrays["problem/targets"][0]
    axes.axline((corner, corner), slope=1, color="0.7", linewidth=0.8, zorder=0)
    axes.set(title="Fitted against measured values", xlabel="measured", ylabel="fitted")
    if len(axes.containers) > 1:
        axes.legend()


def draw_couplings(axes: Axes, runs: list[Run]) -> None:
    places = {term: place for place, term in enumerate(dict.fromkeys(term for run in runs for term in run.terms))}
    is_named = len(places) <= MOST_NAMED_TICKS
    for index, run in enumerate(runs):
        shift = 0.5 * ((index + 0.5) / len(runs) - 0.5)
        columns, errors = np.array([places[term] + shift for term in run.terms]), run.uncertainty
        drawn = axes.errorbar(columns, run.result, errors if errors is None else np.nan_to_num(errors, posinf=0),
                              fmt="o", markersize=4 if is_named else 2, elinewidth=0.8, capsize=2 if is_named else 0,
                              label=run.name, rasterized=len(places) > MOST_VECTOR_MARKS)
        if errors is not None:  # an infinite error is a dotted line across the panel
            axes.vlines(columns[np.isinf(errors)], 0, 1, transform=axes.get_xaxis_transform(), linestyles=":",
                        colors=drawn.lines[0].get_color(), linewidth=0.8)
    axes.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    if is_named:
        axes.set_xticks(range(len(places)), [plain(term, 16) for term in places], rotation=90, fontsize="small")
    else:
        axes.set_xlabel("term, by its row")
    axes.set(title="Couplings", ylabel="coefficient" if runs[0].has_couplings else "λ")
    if len(runs) > 1:
        axes.legend()


def factors_of(run: Run) -> tuple[np.ndarray, np.ndarray]:
    """The product and the place of every factor."""
    if "problem/products/factors" in run.arrays:
        factors = run.arrays["problem/products/factors"]
        return np.cumsum(factors == 0)[factors > 0], factors[factors > 0] // 4096
    masks = run.arrays["problem/products/masks"].astype("<i8")
    masks = np.bitwise_or.reduce(masks.reshape(len(masks), 2, -1), axis=1)
    products, places = np.nonzero(np.unpackbits(masks.view(np.uint8), axis=-1, bitorder="little"))
    return products, places


def couplings_on_sites(run: Run) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two ends and the coefficient of every term on one or two sites, and the edges of the terms' graph."""
    (products, places), starts = factors_of(run), run.arrays["problem/products/start"]
    _, firsts, counts = np.unique(products, return_index=True, return_counts=True)
    terms = np.searchsorted(starts, products[firsts], side="right") - 1
    found = np.unique(np.column_stack([places[firsts], places[firsts + counts - 1], terms])[counts <= 2], axis=0)
    edges = np.column_stack([places[:-1], places[1:]])[products[:-1] == products[1:]]
    return found[:, :2], run.result[found[:, 2]], np.unique(edges, axis=0)


def site_numbers(run: Run) -> np.ndarray:
    """Of the places in a product's masks. Where the numbers are high, only the sites that terms name have one."""
    if "problem/site_labels" in run.arrays:
        return run.arrays["problem/site_labels"]
    return np.arange(int(run.arrays["problem/sites"]))


def steps_from(start: int, neighbours: list[list[int]], steps: list[int]) -> list[int]:
    """Breadth first, through the sites whose entry is still negative."""
    steps[start], waiting = 0, [start]
    for site in waiting:
        for other in neighbours[site]:
            if steps[other] < 0:
                steps[other] = steps[site] + 1
                waiting.append(other)
    return steps


def graph_positions(count: int, edges: np.ndarray) -> np.ndarray:
    """Rows, if the numbering suggests some; else scaling by the distances to a few pivots (Brandes and Pich)."""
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
    for site in range(count):  # components are strung together
        if seen[site] < 0:
            steps_from(site, neighbours, seen)
            neighbours[site].append(last)
            neighbours[last].append(site)
            last = site
    distances = [steps_from(int(np.argmax(steps_from(0, neighbours, [-1] * count))), neighbours, [-1] * count)]
    while len(distances) < PIVOTS:
        distances.append(steps_from(int(np.min(distances, axis=0).argmax()), neighbours, [-1] * count))
    squares = np.square(distances, dtype=float)
    squares -= squares.mean(axis=0)
    _, sizes, directions = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    points = directions[0] * np.sqrt(sizes[0]) + 1j * directions[1] * np.sqrt(sizes[1])
    points = min((points * 1j**(turn / 30) for turn in range(30)), key=lambda z: np.ptp(z.real) * np.ptp(z.imag))
    return np.column_stack([points.real, points.imag])


def site_positions(run: Run, edges: np.ndarray) -> np.ndarray:
    """The lattice seen at a slant. Without one, a circle for few sites, and else the graph's own shape."""
    known, sites = run.arrays.get("problem/lattice/positions", np.empty((0, 3))), site_numbers(run)
    on_lattice = run.arrays.get("problem/lattice/sites", np.arange(len(known)))
    is_drawn_as_circle = len(known) > MOST_NAMED_SITES and np.ptp(np.linalg.norm(known, axis=1)) < 1e-6
    if np.isin(sites, on_lattice).all() and not is_drawn_as_circle:
        known = known[np.searchsorted(on_lattice, sites)]
        return known[:, :2] + known[:, 2:] * [0.38, 0.24]
    if len(sites) > MOST_NAMED_SITES:
        return graph_positions(len(sites), edges)
    angles = 2 * np.pi * np.arange(len(sites)) / len(sites)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def folded(positions: np.ndarray, spacing: float) -> np.ndarray:
    """A long, thin system goes back and forth."""
    across, along = (positions - positions.min(axis=0)).T[np.argsort(np.ptp(positions, axis=0))]
    pitch = across.max() + 1.4 * spacing
    if len(positions) <= MOST_NAMED_SITES or along.max() < 4 * pitch:
        return positions
    width = spacing * np.ceil(np.sqrt(1.3 * along.max() * pitch) / spacing)
    row, place = np.divmod(along + spacing / 2, width)
    return np.column_stack([np.where(row % 2, width - place, place), np.where(row % 2, -1, 1) * (
        across - across.max() / 2) - row * pitch])


def rank_in_place(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For sorted ends: how many couplings before each are in the same place, and how many are there."""
    _, firsts, counts = np.unique(ends, axis=0, return_index=True, return_counts=True)
    return np.arange(len(ends)) - np.repeat(firsts, counts), np.repeat(counts, counts)


def draw_bonds(axes: Axes, ends: np.ndarray, values: np.ndarray, positions: np.ndarray, spacing: float,
               widths: np.ndarray, colours: dict[str, Any]) -> LineCollection:
    """A long bond, as across a periodic edge, must hide no short one: it is bent and dotted, or only begun."""
    start, step = positions[ends[:, 0]], positions[ends[:, 1]] - positions[ends[:, 0]]
    lengths, (rank, count) = np.linalg.norm(step, axis=1, keepdims=True), rank_in_place(ends)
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
    return axes.add_collection(LineCollection(
        curves[order], array=values[order], linewidths=(widths / np.sqrt(count))[order], linestyles=styles,
        rasterized=len(order) > MOST_VECTOR_MARKS, **colours))


def draw_lattice(axes: Axes, runs: list[Run]) -> None:
    """Of the first run. Terms on one bond lie side by side, and terms on one site within each other."""
    run = runs[0]
    ends, values, edges = couplings_on_sites(run)
    positions, title = site_positions(run, edges), f"On {plain(run.facts.get('lattice', 'the sites'))}"
    lengths = np.linalg.norm(positions[edges[:, 0]] - positions[edges[:, 1]], axis=1)
    spacing = np.quantile(lengths[lengths > 0], 0.25) if lengths.any() else 1
    if "problem/lattice/positions" not in run.arrays and len(positions) <= MOST_NAMED_SITES:
        spacing = 2  # every chord of the circle is straight
    positions = folded(positions, spacing)
    ends, values = ends[values != 0], values[values != 0]
    if len(positions) > MOST_DETAILED_SITES:
        order = np.lexsort([-abs(values), ends[:, 1], ends[:, 0]])
        strongest = order[rank_in_place(ends[order])[0] == 0]
        title += ", the strongest term of each" * (len(strongest) < len(order))
        ends, values = ends[strongest], values[strongest]
    largest, is_field = abs(values).max(initial=0) or 1, ends[:, 0] == ends[:, 1]
    colours = {"cmap": "coolwarm", "norm": Normalize(-largest, largest)}
    outline = len(positions) <= MOST_DETAILED_SITES
    size = min(330, 5000 / len(positions) if outline else (260 * spacing / np.ptp(positions, axis=0).max())**2)
    axes.scatter(*positions.T, s=size, color="white" if outline else "0.85", edgecolors="0.3", linewidths=0.6 * outline,
                 zorder=3, rasterized=len(positions) > MOST_VECTOR_MARKS)
    rank, count = rank_in_place(ends[is_field])
    axes.scatter(*positions[ends[is_field, 0]].T, s=size * (1 - rank / count)**1.5, c=values[is_field], zorder=4,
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
    """Of the first run. Fields lie on the diagonal, and do not set the scale. A cell shows its strongest term."""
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


@dataclass
class Series:
    """Points of one curve that differ only along the horizontal axis."""
    label: str
    x: np.ndarray
    model: np.ndarray
    data: np.ndarray | None
    errors: np.ndarray | None
    truncation: np.ndarray | None


def text_of(run: Run, name: str, index: int) -> str:
    return str(run.arrays[name][index].decode(errors="replace"))


def symbol_and_unit(title: str) -> tuple[str, str]:
    name, _, unit = title.rstrip("]").partition(" [")
    raised = re.sub(r"(?<=[A-Za-z])\^?-?\d|\^-?\d", lambda power: power[0].translate(
        str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "^")), plain(unit))
    return ("H" if name == "field" and "oe" in unit.lower() else SYMBOLS.get(name, plain(name)),
            re.sub("(?i)mu_?B", lambda _: r"$\mathregular{μ_B}$", raised))


def axis_label(title: str) -> str:
    symbol, unit = symbol_and_unit(title)
    return f"{symbol} ({unit})" if unit else symbol


def settings_of(values: np.ndarray) -> np.ndarray:
    """Numbers the values, and takes those within 1% of the lowest of their kind for one, as a cryostat drifts."""
    lowest: list[float] = []
    for value in np.unique(values):
        if not lowest or value - lowest[-1] > 0.01 * abs(value):
            lowest.append(value)
    return np.searchsorted(lowest, values, side="right")


def series_of(run: Run, curve: int, is_named: bool) -> tuple[str, list[Series]]:
    """The title of the horizontal axis, and the series."""
    arrays = run.arrays
    points = np.flatnonzero(arrays["problem/points/curve"] == curve)
    settings = {name: settings_of(arrays[f"problem/points/{name}"][points]) for name in ["temperature", "field"]}
    across, held = sorted(settings, key=lambda name: -settings[name].max())
    symbol, unit = symbol_and_unit(text_of(run, f"problem/curves/{held}_title", curve))
    directions, observed = arrays["problem/points/axis"], arrays["problem/points/observed"]
    keys = np.column_stack([settings[held], observed[points], directions[points]])
    columns = ["problem/points/value", "problem/points/error", "result/curve_truncation"]
    if run.facts["task"] == "curve":
        columns = ["", "result/curve_error", "result/truncation"]
    series = []
    for key in np.unique(keys, axis=0):
        own = points[(keys == key).all(axis=1)]
        own = own[np.argsort(arrays[f"problem/points/{across}"][own], kind="stable")]
        direction = ",".join(f"{part:.2g}" for part in key[2:])
        names = [run.name * is_named,
                 plain(text_of(run, "problem/observed/terms", int(key[1]))) if key[1] >= 0 else "",
                 f"{symbol} = {np.median(arrays[f'problem/points/{held}'][own]):.4g} {unit}".strip() if symbol else "",
                 {"1,0,0": "x", "0,1,0": "y", "0,0,1": "z", "0,0,0": "powder"}.get(direction, direction)
                 * bool((directions != directions[0]).any())]
        label = ", ".join(filter(None, names)) or plain(Path(text_of(run, "curves/name", curve)).name)
        series.append(Series(label, arrays[f"problem/points/{across}"][own], arrays["result/curve"][own],
                             *(arrays[name][own] if name in arrays else None for name in columns)))
    return text_of(run, f"problem/curves/{across}_title", curve), series


def draw_series(top: Axes, bottom: Axes | None, series: Series, colour: Any, marker: str) -> None:
    """The band about a line is the model's own truncation."""
    marks = {"fmt": marker, "color": colour, "markersize": 4, "mfc": "none", "mew": 0.8, "elinewidth": 0.7}
    if series.data is not None:
        top.errorbar(series.x, series.data, series.errors, label=series.label, **marks)
    if series.data is not None and bottom is not None:
        bottom.errorbar(series.x, series.data - series.model, series.errors, **marks)
    top.plot(series.x, series.model, color=colour, linewidth=1.2, marker="_" if np.ptp(series.x) == 0 else "",
             label=series.label if series.data is None else None)
    if series.truncation is not None:
        top.fill_between(series.x, series.model - series.truncation, series.model + series.truncation, color=colour,
                         alpha=0.2, linewidth=0)


def describe_parameters(run: Run) -> list[str]:
    texts, units = [], {0: run.facts.get("units", ""), 2: "K" * ("units" in run.facts)}
    errors = run.uncertainty
    for row in np.flatnonzero(run.arrays["problem/lower"] < run.arrays["problem/upper"]):
        value, error = run.result[row], errors[row] if errors is not None else 0
        digits = int(np.clip(2 + np.floor(np.log10(abs(value) or 1)) - np.floor(np.log10(error)), 2, 7)
                     ) if 0 < error < np.inf else 5
        unit = symbol_and_unit(f" [{units.get(run.arrays['problem/kinds'][row], '')}]")[1]
        shown = f"{value:#.{digits}g}".rstrip(".") + f" ± {float(f'{error:.2g}'):g}".replace("inf", "∞")
        texts.append(f"{plain(run.terms[row], 22)} = {shown.replace('-', '−')} {unit}".strip())
    return texts if len(texts) <= MOST_NAMED_CURVES else []


def draw_curves(runs: list[Run]) -> Figure:
    """A panel for each quantity, with the misses under it. Curves in the same units share one."""
    panels: dict[tuple[str, str], list[Series]] = {}
    for run in runs:
        for curve in range(len(run.arrays["problem/curves/title"])):
            across, series = series_of(run, curve, len(runs) > 1)
            panels.setdefault((across, text_of(run, "problem/curves/title", curve)), []).extend(series)
    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(4.4 * columns, 4.2 * rows), constrained_layout=True)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3.2, 1] * rows)
    for place, ((across, title), series) in enumerate(panels.items()):
        row, column = divmod(place, columns)
        has_data = any(one.data is not None for one in series)
        top = figure.add_subplot(grid[2 * row:2 * row + 2 - has_data, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top) if has_data else None
        for index, one in enumerate(series):
            colour = f"C{index}" if len(series) <= MOST_NAMED_CURVES else matplotlib.colormaps["viridis"](
                index / len(series))
            draw_series(top, bottom, one, colour, MARKERS[index % len(MARKERS)])
        xs = np.concatenate([one.x for one in series])
        top.set_xscale("log" if 0 < 30 * xs.min() < xs.max() > 6 * np.median(xs) else "linear")
        top.set_ylabel(axis_label(title))
        (bottom or top).set_xlabel(axis_label(across))
        if 1 < len(series) <= MOST_NAMED_CURVES or " = " in series[0].label and len(series) == 1:
            top.legend(frameon=False)
        if bottom is not None:
            bottom.axhline(0, color="0.6", linewidth=0.8, zorder=0)
            bottom.set_ylabel("data − fit")
            top.tick_params(labelbottom=False)
    for axes in figure.axes:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.ticklabel_format(axis="y", scilimits=(-3, 4), useMathText=True, useOffset=False)
    figure.align_ylabels()
    texts = describe_parameters(runs[0]) if len(runs) == 1 else []
    if texts:
        figure.supxlabel("\n".join(",   ".join(texts[i:i + 2 * columns - 1])
                                   for i in range(0, len(texts), 2 * columns - 1)), fontsize="small")
    return figure


def has_iterates(run: Run) -> bool:
    return len(run.arrays.get("trajectory/iteration", ())) > 0


def has_fit(run: Run) -> bool:
    """An inverse expansion never computes the values of its couplings, only predictions."""
    return (has_iterates(run) and run.facts["task"] not in ("boost", "fit") and "result/fitted" in run.arrays
            and (not run.is_inverse_expansion or "result/observed" in run.arrays))


def has_result(run: Run) -> bool:
    return ("result/coefficient" if run.has_curves else "result/lambda") in run.arrays


def has_sites(run: Run) -> bool:
    return has_result(run) and run.has_couplings and len(site_numbers(run)) > 0


def usual_panels(run: Run) -> list[str]:
    """Records have too many terms to follow each, and often no lattice."""
    if run.facts["task"] != "learn":
        return ["convergence", "lambda", "fit", "couplings", "lattice"]
    return ["convergence", "fit", "couplings", "matrix"] + ["lattice"] * ("lattice" in run.facts)


# Each panel, and what it needs of a run
PANELS: dict[str, tuple[Callable[[Axes, list[Run]], None], Callable[[Run], bool]]] = {
    "convergence": (draw_convergence, has_iterates),
    "lambda": (draw_lambda, has_iterates),
    "fit": (draw_fit, has_fit),
    "couplings": (draw_couplings, has_result),
    "lattice": (draw_lattice, has_sites),
    "matrix": (draw_matrix, has_sites),
}


def draw_panels(runs: list[Run], wanted: list[str]) -> Figure:
    suitable = {name: list(filter(needs, runs)) for name, (_, needs) in PANELS.items()}
    names = wanted or [name for name in usual_panels(runs[0]) if suitable[name]] or ["convergence"]
    for name in names:
        if name not in PANELS:
            raise InputError(f"there is no panel '{name}'; choose from {', '.join(PANELS)}, curves")
        if not suitable[name]:
            raise InputError(f"the run has nothing to show in the panel '{name}'")
    if len(names) == 5:
        rows = [names[:3], [names[3], names[3], names[4]]]
    else:
        rows = [names[:len(names) // 2], names[len(names) // 2:]] if len(names) >= 4 else [names]
    figure = Figure(figsize=(4.8 * len(rows[0]), 3.9 * len(rows)), constrained_layout=True)
    if "lattice" in names and len(site_numbers(suitable["lattice"][0])) > MOST_DETAILED_SITES:
        others = [name for name in names if name != "lattice"]
        rows = [[name, "lattice", "lattice"] for name in others] or [["lattice"]]
        figure.set_size_inches(14.4 if others else 9.6, max(7.8, 2.4 * len(others)))
    for name, axes in figure.subplot_mosaic(rows).items():
        PANELS[name][0](axes, suitable[name])
    return figure


def draw(runs: list[Run], wanted: list[str]) -> Figure:
    with_curves = [run for run in runs if "result/curve" in run.arrays]
    if "curves" in wanted and (len(wanted) > 1 or not with_curves):
        raise InputError("the panel 'curves' fills a figure by itself" if with_curves
                         else "the run has nothing to show in the panel 'curves'")
    shows_curves = "curves" in wanted or (not wanted and len(with_curves) == len(runs))
    figure = draw_curves(with_curves) if shows_curves else draw_panels(runs, wanted)
    unfinished = [f"{run.name}: {run.facts['status']}" for run in runs if run.facts["status"] != "converged"]
    if unfinished:
        figure.suptitle(", ".join(unfinished), color="C3")
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="qis-plot", description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="RUN.h5", help="several files overlay")
    parser.add_argument("-o", "--output", required=True, metavar="FIGURE", help="a .png, .pdf or .svg file")
    parser.add_argument("--panels", metavar="A,B",
                        help=f"some of {','.join(PANELS)}, or curves; by default the curves, or else all that apply")
    parser.add_argument("--dpi", type=int, default=130, metavar="N", help="dots an inch of a .png (130)")
    arguments = parser.parse_args()
    if not 10 <= arguments.dpi <= 1200:
        parser.error("--dpi must be from 10 to 1200")
    if Path(arguments.output).suffix.lower() not in (".png", ".pdf", ".svg"):
        parser.error("the figure's name must end in .png, .pdf or .svg")
    matplotlib.rcParams.update({"text.usetex": False, "legend.fontsize": "small", "svg.fonttype": "none"})
    wanted = list(dict.fromkeys(arguments.panels.split(","))) if arguments.panels else []
    try:
        draw([load(path) for path in arguments.runs], wanted).savefig(arguments.output, dpi=arguments.dpi)
    except InputError as error:
        print(f"qis-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"qis-plot: error: {arguments.output} cannot be written: {error.strerror}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
