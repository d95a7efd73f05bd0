"""Chooses the panels of a figure, and lays them out."""
# mypy: disable-error-code="import"
from __future__ import annotations

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._errors import InputError
from .._types import Array
from .curves import draw_curves
from .geometry import site_numbers
from .levels import draw_levels, has_levels
from .panels import draw_convergence, draw_couplings, draw_fit, draw_lambda
from .run import Run
from .sites import MOST_DETAILED_SITES, draw_lattice, draw_matrix
from .titles import text_of

STYLE: Any = {"text.usetex": False, "legend.fontsize": "small"}


def has_iterates(run: Run) -> bool:
    return len(run.arrays.get("trajectory/iteration", ())) > 0


def has_fit(run: Run) -> bool:
    """Whether there are fitted values to show. An inverse expansion has none, except for held-out terms."""
    return (has_iterates(run) and run.attrs["task"] not in ("boost", "fit") and "result/fitted" in run.arrays
            and (not run.is_inverse_expansion or "result/observed" in run.arrays))


def has_result(run: Run) -> bool:
    return ("result/coefficient" if run.has_curves else "result/lambda") in run.arrays


def has_sites(run: Run) -> bool:
    """Whether the run has couplings that can be drawn by site."""
    return has_result(run) and run.has_couplings and len(site_numbers(run)) > 0


def default_panels(run: Run) -> list[str]:
    """The panels to draw if none are named. A run of `qis learn` has too many terms to show their trajectories, and
    often has no lattice.
    """
    if run.attrs["task"] != "learn":
        return ["convergence", "lambda", "fit", "couplings", "lattice"]
    return ["convergence", "fit", "couplings", "matrix"] + ["lattice"] * ("lattice" in run.attrs)


# For each panel, the function that draws it, and one that says whether a run has the data for it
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
    names = wanted or [name for name in default_panels(runs[0]) if suitable[name]] or ["convergence"]
    for name in names:
        if name not in PANELS:
            raise InputError(f"there is no panel '{name}'; choose from {', '.join(PANELS)}, curves")
        if not suitable[name]:
            raise InputError(f"the run has nothing to show in the panel '{name}'")
    if len(names) == 5:
        rows: Any = [names[:3], [names[3], names[3], names[4]]]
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
    """Makes the figure of the runs, with the panels named in `wanted`, or with the default ones if it is empty."""
    with_curves = [run for run in runs if "result/curve" in run.arrays]
    if "curves" in wanted and (len(wanted) > 1 or not with_curves):
        raise InputError("the panel 'curves' fills a figure by itself" if with_curves
                         else "the run has nothing to show in the panel 'curves'")
    shows_curves = "curves" in wanted or (not wanted and len(with_curves) == len(runs))
    if shows_curves and all(map(has_levels, with_curves)) and len({
            (text_of(run, "problem/curves/title", 0), text_of(run, "problem/curves/field_title", 0))
            for run in with_curves}) == 1:
        figure = draw_levels(with_curves)
    else:
        figure = draw_curves(with_curves) if shows_curves else draw_panels(runs, wanted)
    faults = [f"{run.name}: {run.attrs['status']}" for run in runs if run.attrs["status"] != "converged"]
    faults += [f"{run.name}: poor fit" for run in runs if run.attrs.get("goodness") == "poor"]
    if faults:
        figure.suptitle(", ".join(faults), color="C3")
    return figure


def draw_table(title: str, terms: list[str], numbers: Array, errors: Array | None) -> Figure:
    """Draws a table that does not come from a run, such as the means that `estimate` returns."""
    arrays = {"result/coefficient": numbers, **({} if errors is None else {"result/error": errors})}
    figure = Figure(figsize=(7.2, 3.9), constrained_layout=True)
    axes = figure.add_subplot()
    draw_couplings(axes, [Run("", {"task": "infer"}, arrays, terms)])
    axes.set(title="", ylabel=title)
    return figure
