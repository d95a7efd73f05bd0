"""Draws energy levels: against the field, or as a level diagram with total spins and effective g values."""
# mypy: disable-error-code="import"
from __future__ import annotations

from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._types import Array
from .run import Run
from .titles import axis_label, text_of

# Two labels are at least this fraction of the diagram's height apart.
LABEL_SPACING = 0.04


def has_levels(run: Run) -> bool:
    return "result/curve" in run.arrays and text_of(run, "problem/curves/title", 0).startswith("levels")


def draw_against_field(axes: Axes, run: Run, colour: str, label: str) -> None:
    fields, levels = run.arrays["problem/points/field"], run.arrays["problem/points/levels"][:, 1]
    for level in np.unique(levels):
        own = np.flatnonzero(levels == level)
        own = own[np.argsort(fields[own], kind="stable")]
        axes.plot(fields[own], run.arrays["result/curve"][own], color=colour, linewidth=1,
                  marker="_" if np.ptp(fields) == 0 else "", label=None if level else label)


def spins_of(run: Run) -> Array | None:
    """The total spin of each level, if all have one and they differ."""
    spins = run.arrays.get("result/levels/spin")
    return spins if spins is not None and np.isfinite(spins).all() and np.ptp(spins) > 0 else None


def level_label(run: Run, levels: Array) -> str:
    """The effective g values of these degenerate levels, or else their number."""
    g = run.arrays["result/levels/g"][levels[0]] if "result/levels/g" in run.arrays else np.array([np.nan])
    if np.isfinite(g).all():
        return "g = " + ", ".join(f"{one:.2f}" for one in g)
    return f"×{len(levels)}" if len(levels) > 1 else ""


def draw_diagram(axes: Axes, run: Run, place: int, colour: str, is_alone: bool) -> None:
    """A run that is alone has a column for each total spin, or else labels. Otherwise each run has one column."""
    energies, spins = run.arrays["result/curve"], spins_of(run) if is_alone else None
    columns = np.full(len(energies), place) if spins is None else spins
    axes.hlines(energies, columns - 0.35, columns + 0.35, color=colour, linewidth=1.4)
    if spins is not None:
        axes.set_xticks(np.unique(spins), [str(Fraction(spin)) for spin in np.unique(spins)])
        axes.set_xlabel("total spin S")
    elif is_alone:
        height = -np.inf
        for energy in np.unique(energies):
            label = level_label(run, np.flatnonzero(energies == energy))
            if label and height < energy + 2 * LABEL_SPACING * np.ptp(energies):
                height = max(energy, height + LABEL_SPACING * np.ptp(energies))
                axes.annotate(label, (0.35, energy), (0.45, height), va="center", fontsize="small",
                              arrowprops={"arrowstyle": "-", "linewidth": 0.4, "color": "0.6", "relpos": (0, 0.5)})
        axes.set(xlim=(-0.5, 1.4), xticks=[])


def draw_levels(runs: list[Run]) -> Figure:
    figure = Figure(figsize=(4.8, 4.6), constrained_layout=True)
    axes = figure.add_subplot()
    sweeps_field = any(np.ptp(run.arrays["problem/points/field"]) > 0 for run in runs)
    for place, run in enumerate(runs):
        if sweeps_field:
            draw_against_field(axes, run, f"C{place}", run.name)
        else:
            draw_diagram(axes, run, place, f"C{place}", len(runs) == 1)
    if sweeps_field:
        axes.set_xlabel(axis_label(text_of(runs[0], "problem/curves/field_title", 0)))
    if sweeps_field and len(runs) > 1:
        axes.legend(frameon=False)
    elif len(runs) > 1:
        axes.set_xticks(range(len(runs)), [run.name for run in runs])
    axes.set_ylabel(axis_label(text_of(runs[0], "problem/curves/title", 0)))
    axes.tick_params(axis="y", direction="in", right=True)
    return figure
