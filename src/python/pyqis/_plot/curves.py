"""Draws curves over temperature, field or energy, with the residuals of their fit."""
# mypy: disable-error-code="import"
from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._types import Array
from .run import MOST_NAMED_CURVES, Run, safe_label
from .titles import axis_label, symbol_and_unit, text_of

MARKERS = "os^Dv<>ph*"
MOST_NAMED_TERMS = 40  # on a horizontal axis
MOST_SHOWN_PARAMETERS = 12
# The unit of each kind of row (RowKind) that has one. ENERGY stands for the model's.
ENERGY = "energy"
ROW_UNITS = {0: ENERGY, 2: "K", 3: "cm3/mol", 4: "mol/cm3", 6: "J/mol/K^4", 7: "J/mol/K^6", 10: ENERGY, 11: ENERGY}


@dataclass
class Series:
    """The points of one curve that are drawn as one line: they differ only along the horizontal axis."""
    label: str
    x: Array  # the temperature, field or energy of each point
    model: Array  # the computed values
    data: Array | None  # the measured values; None for a simulated curve
    errors: Array | None
    truncation: Array | None  # the estimated truncation error of `model`
    terms: list[str] | None = None  # if the points are terms or transitions in one state, their names; `x` numbers them


def group_close_values(values: Array) -> Array:
    """Groups temperatures or fields that are nominally equal, and returns each value's group number. A group spans 1%
    from its lowest value, since measured settings drift.
    """
    lowest: list[float] = []
    for value in np.unique(values):
        if not lowest or value - lowest[-1] > 0.01 * abs(value):
            lowest.append(value)
    return np.searchsorted(lowest, values, side="right")


def point_names(run: Run, curve: int, points: Array) -> list[str]:
    """The term or the two levels that each point is for; empty texts for any other quantity."""
    if text_of(run, "problem/curves/title", curve).startswith(("transition", "levels")):
        return [f"{low} → {high}" for low, high in run.arrays["problem/points/levels"][points]]
    return [safe_label(text_of(run, "problem/observed/terms", term)) if term >= 0 else ""
            for term in run.arrays["problem/points/observed"][points]]


def split_into_series(run: Run, curve: int, is_named: bool) -> tuple[str, list[Series]]:
    """Returns the title of a curve's horizontal axis, and the curve split into series."""
    arrays = run.arrays
    points = np.flatnonzero(arrays["problem/points/curve"] == curve)
    is_spectrum = "problem/curves/energy_title" in arrays and text_of(run, "problem/curves/energy_title", curve)
    settings = {name: group_close_values(arrays[f"problem/points/{name}"][points])
                for name in (["energy", "temperature"] if is_spectrum else ["temperature", "field"])}
    across, held = settings if is_spectrum else sorted(settings, key=lambda name: -int(settings[name].max()))
    symbol, unit = symbol_and_unit(text_of(run, f"problem/curves/{held}_title", curve))
    directions, kinds = arrays["problem/points/axis"], point_names(run, curve, points)
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    keys = np.column_stack([settings[held], [numbers[kind] for kind in kinds], directions[points]])
    columns = ["problem/points/value", "problem/points/error", "result/curve_truncation"]
    if run.attrs["task"] == "curve":
        columns = ["", "result/curve_error", "result/truncation"]
    is_held_out = curve == len(arrays["problem/curves/title"]) - 1 and bool(arrays.get("problem/curves/held_out", 0))
    name = safe_label(Path(text_of(run, "curves/name", curve)).name)
    is_transition = "→" in kinds[0]
    if kinds[0] and (len(points) > 1 or is_transition) and not any(np.ptp(groups) for groups in settings.values()):
        label = ", ".join(filter(None, [run.name * is_named, name, "held out" * is_held_out]))
        data, errors = (arrays[column][points] if column in arrays else None for column in columns[:2])
        model = arrays["result/curve"][points]
        return f"levels of {name}" if is_transition else "term", [
            Series(label, np.arange(len(points)), model, data, errors, None, kinds)]
    series = []
    for key in np.unique(keys, axis=0):
        own = points[(keys == key).all(axis=1)]
        own = own[np.argsort(arrays[f"problem/points/{across}"][own], kind="stable")]
        direction = ",".join(f"{part:.2g}" for part in key[2:])
        names = [run.name * is_named, list(numbers)[int(key[1])],
                 f"{symbol} = {np.median(arrays[f'problem/points/{held}'][own]):.4g} {unit}".strip() if symbol else "",
                 {"1,0,0": "x", "0,1,0": "y", "0,0,1": "z", "0,0,0": "powder"}.get(direction, direction)
                 * bool((directions != directions[0]).any() and not is_spectrum)]
        label = (", ".join(filter(None, names)) or name) + ", held out" * is_held_out
        series.append(Series(label, arrays[f"problem/points/{across}"][own], arrays["result/curve"][own],
                             *(arrays[name][own] if name in arrays else None for name in columns)))
    return text_of(run, f"problem/curves/{across}_title", curve), series


def draw_series(top: Axes, bottom: Axes | None, series: Series, colour: Any, marker: str) -> None:
    """Draws the data and the model, and the residuals below. The band round the model is its truncation error."""
    marks = {"fmt": marker, "color": colour, "markersize": 4 if len(series.x) < 150 else 2.5, "mfc": "none", "mew": 0.8,
             "elinewidth": 0.7}
    if series.data is not None:
        top.errorbar(series.x, series.data, series.errors, label=series.label, **marks)
    if series.data is not None and bottom is not None:
        bottom.errorbar(series.x, series.data - series.model, series.errors, **marks)
    top.plot(series.x, series.model, color=colour, linewidth=1.2, linestyle="" if series.terms else "-",
             marker="_" if np.ptp(series.x) == 0 or series.terms else "",
             label=series.label if series.data is None else None)
    if series.truncation is not None:
        top.fill_between(series.x, series.model - series.truncation, series.model + series.truncation, color=colour,
                         alpha=0.2, linewidth=0)


def unit_of_row(run: Run, row: int) -> str:
    """A row that names its own unit has that in its label."""
    label = run.terms[row]
    unit = ENERGY if label.lower().startswith("zj") else ROW_UNITS.get(run.arrays["problem/kinds"][row], "")
    if "units" not in run.attrs or run.arrays["problem/kinds"][row] and re.search(r"[(\[][^)\]]*[A-Za-z]", label):
        return ""
    return symbol_and_unit(f" [{run.attrs['units'] if unit == ENERGY else unit}]")[1]


def describe_parameters(run: Run) -> list[str]:
    """A text "name = value ± error unit" for each free parameter, or none if there are too many to show."""
    texts = []
    errors = run.uncertainty
    for row in np.flatnonzero(run.arrays["problem/lower"] < run.arrays["problem/upper"]):
        value, error = run.result[row], errors[row] if errors is not None else 0
        digits = int(np.clip(2 + np.floor(np.log10(abs(value) or 1)) - np.floor(np.log10(error)), 2, 7)
                     ) if 0 < error < np.inf else 5
        shown = f"{value:#.{digits}g}".rstrip(".") + f" ± {float(f'{error:.2g}'):g}".replace("inf", "∞")
        unit = unit_of_row(run, int(row))
        texts.append(f"{safe_label(run.names[row], 22)} = {shown.replace('-', '−')} {unit}".strip())
    return texts if len(texts) <= MOST_SHOWN_PARAMETERS else []


def draw_curves(runs: list[Run]) -> Figure:
    """Draws a panel for each quantity, with the residuals under it. Curves in the same units share a panel."""
    panels: dict[tuple[str, str], list[Series]] = {}
    for run in runs:
        for curve in range(len(run.arrays["problem/curves/title"])):
            across, series = split_into_series(run, curve, len(runs) > 1)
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
        terms = series[0].terms
        if terms and len(terms) <= MOST_NAMED_TERMS and all(one.terms == terms for one in series):
            (bottom or top).set_xticks(series[0].x, terms, rotation=90, fontsize="xx-small")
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
