"""Draws four panels of a run: its convergence, its parameters by iteration, its fit, and its couplings by term."""
# mypy: disable-error-code="import"
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .run import MOST_NAMED_CURVES, MOST_VECTOR_MARKS, Run, safe_label

MOST_NAMED_TICKS, MOST_DRAWN_TERMS = 45, 1000
DASHES = ["-", "--", ":", "-."]


def label_iterations(axes: Axes, runs: list[Run]) -> None:
    """Labels the axis of iterations. It is logarithmic if the runs differ widely in length."""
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
                      label=f"{run.name}: {run.attrs.get('method', 'fit')}, {run.attrs['status']}")
    measures = {"truncation" if run.is_inverse_expansion else "misfit" if run.has_curves else "residual"
                for run in runs}
    axes.set(title="Convergence", ylabel=" or ".join(sorted(measures)))
    axes.legend()
    label_iterations(axes, runs)


def draw_lambda(axes: Axes, runs: list[Run]) -> None:
    """Draws each term's parameter, λ or its coefficient, against the iteration."""
    is_named = len(runs) == 1 and len(runs[0].terms) <= MOST_NAMED_CURVES
    for index, run in enumerate(runs):
        rows = run.arrays["trajectory/lambda"]
        if len(run.terms) > MOST_DRAWN_TERMS:
            rows = rows[:, np.random.default_rng(0).choice(len(run.terms), MOST_DRAWN_TERMS, replace=False)]
        style: Any = {} if len(runs) == 1 else {"color": f"C{index}", "linestyle": DASHES[index % len(DASHES)]}
        curves = axes.plot(run.arrays["trajectory/iteration"], rows, marker="." if len(rows) == 1 else "",
                           linewidth=1.5 if is_named else 0.7, alpha=min(1, 0.2 + 30 / len(run.terms)), **style)
        if is_named:
            axes.legend(curves, map(safe_label, run.names), ncol=2)
    is_sample = any(len(run.terms) > MOST_DRAWN_TERMS for run in runs)
    axes.set(title=f"Trajectories of {MOST_DRAWN_TERMS} random terms" if is_sample else "Trajectories",
             ylabel="coefficient" if runs[0].has_curves else "λ")
    label_iterations(axes, runs)


def draw_fit(axes: Axes, runs: list[Run]) -> None:
    """Draws the fitted value of each term against its measured value, and likewise any held-out terms."""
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
    """Draws each term's coefficient, or λ, with its error bar. The terms lie along the horizontal axis."""
    places = {term: place for place, term in enumerate(dict.fromkeys(term for run in runs for term in run.names))}
    is_named = len(places) <= MOST_NAMED_TICKS
    for index, run in enumerate(runs):
        shift = 0.5 * ((index + 0.5) / len(runs) - 0.5)
        columns, errors = np.array([places[term] + shift for term in run.names]), run.uncertainty
        drawn = axes.errorbar(columns, run.result, errors if errors is None else np.nan_to_num(errors, posinf=0),
                              fmt="o", markersize=4 if is_named else 2, elinewidth=0.8, capsize=2 if is_named else 0,
                              label=run.name, rasterized=len(places) > MOST_VECTOR_MARKS)
        if errors is not None:  # an infinite error is a dotted line across the panel
            axes.vlines(columns[np.isinf(errors)], 0, 1, transform=axes.get_xaxis_transform(), linestyles=":",
                        colors=drawn.lines[0].get_color(), linewidth=0.8)
    axes.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    if is_named:
        axes.set_xticks(range(len(places)), [safe_label(term, 16) for term in places], rotation=90, fontsize="small")
    else:
        axes.set_xlabel("term, by its row")
    axes.set(title="Couplings", ylabel="coefficient" if runs[0].has_couplings else "λ")
    if len(runs) > 1:
        axes.legend()
