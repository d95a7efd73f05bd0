#!/usr/bin/env python3
"""Draws qis run files: convergence, lambda, the fit, the couplings, and the couplings on the lattice."""
from __future__ import annotations

import argparse
import sys
from collections import defaultdict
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

FORMAT_VERSION = 1
MOST_NAMED_CURVES, MOST_NAMED_TICKS = 10, 45
DASHES = ["-", "--", ":", "-."]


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
        return self.facts["task"] in ("infer", "simulate")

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
        if isinstance(item, h5py.Dataset) and not name.startswith(("checkpoint", "problem/operators", "result/matrix")):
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
    axes.set_xlabel("iteration")


def draw_convergence(axes: Axes, runs: list[Run]) -> None:
    for run in runs:
        residuals = np.maximum(run.arrays["trajectory/residual"], 1e-17)
        axes.semilogy(run.arrays["trajectory/iteration"], residuals, marker="." if len(residuals) < 60 else "",
                      label=f"{run.name}: {run.facts['method']}, {run.facts['status']}")
    axes.set(title="Convergence", ylabel="residual")
    axes.legend()
    label_iterations(axes, runs)


def draw_lambda(axes: Axes, runs: list[Run]) -> None:
    is_named = len(runs) == 1 and len(runs[0].terms) <= MOST_NAMED_CURVES
    for index, run in enumerate(runs):
        rows = run.arrays["trajectory/lambda"]
        style = {} if len(runs) == 1 else {"color": f"C{index}", "linestyle": DASHES[index % len(DASHES)]}
        curves = axes.plot(run.arrays["trajectory/iteration"], rows, marker="." if len(rows) == 1 else "",
                           linewidth=1.5 if is_named else 0.7, alpha=min(1, 0.2 + 30 / len(run.terms)), **style)
        if is_named:
            axes.legend(curves, map(plain, run.terms), ncol=2)
    axes.set(title="Trajectories", ylabel="λ")
    label_iterations(axes, runs)


def draw_fit(axes: Axes, runs: list[Run]) -> None:
    for index, run in enumerate(runs):
        arrays = run.arrays
        axes.errorbar(arrays["problem/targets"], arrays["result/fitted"], xerr=arrays.get("problem/errors"), fmt=".",
                      color=f"C{index}", elinewidth=0.7, label=run.name if len(runs) > 1 else "fitted")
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
        columns, errors = np.array([places[term] + shift for term in run.terms]), run.arrays.get("result/error")
        drawn = axes.errorbar(columns, run.result, errors if errors is None else np.nan_to_num(errors, posinf=0),
                              fmt="o", markersize=4 if is_named else 2, elinewidth=0.8, capsize=2 if is_named else 0,
                              label=run.name)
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


def couplings_by_sites(run: Run) -> dict[tuple[int, ...], list[float]]:
    """For each site and each pair of sites, the coefficients of the terms that have a product there."""
    bits = np.unpackbits(run.arrays["problem/products/masks"].astype("<i8").view(np.uint8), axis=-1, bitorder="little")
    supports = bits.reshape(len(bits), 2, -1).any(axis=1)
    starts, found = run.arrays["problem/products/start"], defaultdict(list)
    for coefficient, first, end in zip(run.result, starts, starts[1:]):
        for sites in {tuple(np.flatnonzero(support)) for support in supports[first:end]}:
            if coefficient and len(sites) in (1, 2):
                found[sites].append(coefficient)
    return found


def site_numbers(run: Run) -> np.ndarray:
    """Of the places in a product's masks. Where the numbers are high, only the sites that terms name have one."""
    return run.arrays["problem/site_labels"] if "problem/site_labels" in run.arrays else np.arange(run.facts["sites"])


def site_positions(run: Run) -> np.ndarray:
    """The lattice seen at a slant, or a circle if the run has none."""
    known, sites = run.arrays.get("problem/lattice/positions", np.empty((0, 3))), site_numbers(run)
    on_lattice = run.arrays.get("problem/lattice/sites", np.arange(len(known)))
    if np.isin(sites, on_lattice).all():
        known = known[np.searchsorted(on_lattice, sites)]
        return known[:, :2] + known[:, 2:] * [0.38, 0.24]
    angles = 2 * np.pi * np.arange(len(sites)) / len(sites)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def draw_lattice(axes: Axes, runs: list[Run]) -> None:
    """Of the first run. Terms on one bond lie side by side, and terms on one site within each other."""
    run = runs[0]
    couplings, positions = couplings_by_sites(run), site_positions(run)
    largest = max((abs(value) for values in couplings.values() for value in values), default=1)
    colours = {"cmap": "coolwarm", "norm": Normalize(-largest, largest)}
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    spacing = distances[distances > 0].min(initial=np.inf)
    is_on_lattice, along = "problem/lattice/positions" in run.arrays, np.linspace(0, 1, 17)[:, None]
    curves, strengths, styles, widths = [], [], [], []
    size = min(330, 5000 / len(positions))
    axes.scatter(*positions.T, s=size, color="white", edgecolors="0.3", linewidths=0.6, zorder=3)
    for sites, values in sorted(couplings.items(), key=lambda item: np.abs(item[1]).max()):
        start, end = positions[sites[0]], positions[sites[-1]]
        if len(sites) == 1:
            axes.scatter(*np.tile(start, (len(values), 1)).T, s=size * np.linspace(1, 0, len(values) + 1)[:-1] ** 1.5,
                         c=values, edgecolors="0.3", linewidths=0.3, zorder=4, **colours)
            continue
        across = (end - start) @ [[0, 1], [-1, 0]] / max(distances[sites], 1e-9)
        # A long bond, as across a periodic edge, is bent and dashed so that it hides no short one.
        is_long = is_on_lattice and distances[sites] > 1.5 * spacing
        bend = 0.5 * distances[sites] * along * (1 - along) * is_long
        for index, value in enumerate(values):
            offset = 0.3 * spacing * ((index + 0.5) / len(values) - 0.5)
            curves.append(start + along * (end - start) + (bend + offset) * across)
            strengths.append(value)
            styles.append(":" if is_long else "-")
            widths.append((0.4 + 4 * abs(value) / largest) / max(len(values), len(couplings) / 40) ** 0.5)
    bonds = LineCollection(curves, array=strengths, linewidths=widths, linestyles=styles, **colours)
    axes.add_collection(bonds)
    if len(positions) <= 36:
        for site, position in zip(site_numbers(run), positions):
            axes.annotate(str(site), position, ha="center", va="center", fontsize="x-small", zorder=5)
    axes.figure.colorbar(bonds, ax=axes, label="coefficient", shrink=0.8)
    axes.set_title(f"On {plain(run.facts.get('lattice', 'the sites'))}" + (f": {run.name}" if len(runs) > 1 else ""))
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.1)
    axes.set_axis_off()


def has_iterates(run: Run) -> bool:
    return len(run.arrays.get("trajectory/iteration", ())) > 0


def has_result(run: Run) -> bool:
    return "result/lambda" in run.arrays


# Each panel, and what it needs of a run
PANELS: dict[str, tuple[Callable[[Axes, list[Run]], None], Callable[[Run], bool]]] = {
    "convergence": (draw_convergence, has_iterates),
    "lambda": (draw_lambda, has_iterates),
    "fit": (draw_fit, lambda run: has_iterates(run) and run.facts["task"] != "boost"),
    "couplings": (draw_couplings, has_result),
    "lattice": (draw_lattice, lambda run: has_result(run) and run.has_couplings and len(site_numbers(run)) > 0),
}


def draw(runs: list[Run], wanted: list[str]) -> Figure:
    suitable = {name: list(filter(needs, runs)) for name, (_, needs) in PANELS.items()}
    names = wanted or [name for name in PANELS if suitable[name]] or ["convergence"]
    for name in names:
        if name not in PANELS:
            raise InputError(f"there is no panel '{name}'; choose from {', '.join(PANELS)}")
        if not suitable[name]:
            raise InputError(f"the run has nothing to show in the panel '{name}'")
    if len(names) == 5:
        rows = [names[:3], [names[3], names[3], names[4]]]
    else:
        rows = [names[:2], names[2:]] if len(names) == 4 else [names]
    figure = Figure(figsize=(4.8 * len(rows[0]), 3.9 * len(rows)), constrained_layout=True)
    for name, axes in figure.subplot_mosaic(rows).items():
        PANELS[name][0](axes, suitable[name])
    unfinished = [f"{run.name}: {run.facts['status']}" for run in runs if run.facts["status"] != "converged"]
    if unfinished:
        figure.suptitle(", ".join(unfinished), color="C3")
    return figure


def main() -> int:
    parser = argparse.ArgumentParser(prog="qis-plot", description=__doc__)
    parser.add_argument("runs", nargs="+", metavar="RUN.h5", help="several files overlay")
    parser.add_argument("-o", "--output", required=True, metavar="FIGURE", help="a .png, .pdf or .svg file")
    parser.add_argument("--panels", metavar="A,B", help=f"some of {','.join(PANELS)}; by default all that apply")
    arguments = parser.parse_args()
    if Path(arguments.output).suffix.lower() not in (".png", ".pdf", ".svg"):
        parser.error("the figure's name must end in .png, .pdf or .svg")
    matplotlib.rcParams.update({"text.usetex": False, "legend.fontsize": "small", "svg.fonttype": "none"})
    wanted = list(dict.fromkeys(arguments.panels.split(","))) if arguments.panels else []
    try:
        draw([load(path) for path in arguments.runs], wanted).savefig(arguments.output, dpi=130)
    except InputError as error:
        print(f"qis-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"qis-plot: error: {arguments.output} cannot be written: {error.strerror}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
