"""The data of a run that the figures need, from a run file or a Result."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._types import Array

# A legend names at most MOST_NAMED_CURVES lines. More than MOST_VECTOR_MARKS points or bonds are rasterised, to keep
# a PDF or SVG file small.
MOST_NAMED_CURVES, MOST_VECTOR_MARKS = 10, 5000


@dataclass
class Run:
    name: str  # the run's label in legends and titles
    attrs: dict[str, Any]  # the single values at the root of the run file, such as "task" and "status"
    arrays: dict[str, Array]  # the datasets of the run file, by their paths
    terms: list[str]

    @property
    def names(self) -> list[str]:
        """What figures call each term: the user's name for it, or else its text."""
        given = self.arrays.get("problem/names")
        return self.terms if given is None else [name.decode(errors="replace") for name in given]

    @property
    def has_couplings(self) -> bool:
        return self.attrs["task"] in ("infer", "learn", "simulate") or self.has_curves

    @property
    def has_curves(self) -> bool:
        return self.attrs["task"] in ("fit", "curve")

    @property
    def is_inverse_expansion(self) -> bool:
        """Whether the couplings were fitted cluster by cluster. Such a run records no residual for the whole system."""
        return (self.attrs.get("engine") == "expansion" and not self.has_curves
                and np.isnan(self.arrays["trajectory/residual"][0]))

    @property
    def uncertainty(self) -> Array | None:
        """The uncertainty of each coefficient: its standard error and its truncation error, added in quadrature."""
        parts = [self.arrays[name] for name in ["result/error", "result/truncation"] if name in self.arrays]
        return np.linalg.norm(parts, axis=0) if parts and self.attrs["task"] not in ("simulate", "curve") else None

    @property
    def result(self) -> Array:
        """The coefficients, or the multipliers λ for a task that has no Hamiltonian."""
        return self.arrays["result/coefficient" if self.has_couplings else "result/lambda"]


def safe_label(text: str, longest: int = 24) -> str:
    """Shortens and escapes users' text, so that Matplotlib neither typesets it nor hides it from a legend."""
    text = "".join(c if c.isprintable() else "?" for c in text)
    text = text if len(text) <= longest else text[:longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
