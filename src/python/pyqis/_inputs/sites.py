"""Maps the labels of qubits, wires and variables to site numbers, in the same way for all inputs of one call."""
from __future__ import annotations

import re
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

from .._errors import InputError

MOST_SHOWN_LABELS = 8


def label_as_site_number(label: Any) -> int | None:
    """The label as a site number, if it is a whole number from 0 up or a Cirq LineQubit. Otherwise None."""
    is_line_qubit = any(kind.__name__ == "LineQubit" for kind in type(label).__mro__)
    number = label.x if is_line_qubit else label
    is_whole = isinstance(number, Integral) or isinstance(number, float) and number.is_integer()
    return int(number) if is_whole and int(number) >= 0 else None


def numbers_in_labels(labels: list[Any]) -> list[int] | None:
    """Returns [0, 1, 10] for q0, q1 and q10, or None unless the labels differ only in one number that each contains.

    The C function name_site (io/text/names.h) reads the title of a single column, and accepts fewer forms. Where both
    find a site number, they agree.
    """
    parts = [re.fullmatch(r"(\D*?)(?<!-)(\d+)(\D*)", name, re.ASCII) if isinstance(name, str) else None
             for name in (getattr(label, "name", label) for label in labels)]
    numbers = [int(part[2]) for part in parts if part]
    frames = {(part[1], part[3]) for part in parts if part}
    return numbers if len(frames) == 1 and len(set(numbers)) == len(labels) else None


class Sites:
    """Collects all labels with add_labels, and then numbers them together. It also keeps warnings about the inputs."""

    def __init__(self, order: Iterable[Hashable] | None) -> None:
        self.order = None if order is None else list(order)  # the labels of sites 0, 1, 2 and so on
        self.numbers: dict[Hashable, int] = {}  # each label's site number; -1 until assign_numbers
        self.warnings: list[str] = []
        if self.order is not None and len(set(self.order)) < len(self.order):
            raise InputError("site_order names a label twice")

    def add_labels(self, labels: Iterable[Hashable]) -> None:
        self.numbers.update(dict.fromkeys(labels, -1))

    def warn(self, line: str) -> None:
        self.warnings += [line] * (line not in self.warnings)

    def renumbers(self) -> bool:
        """Whether `order` moves a numbered label to another site, as when it makes "q3" site 0."""
        order = self.order or []
        return any(number not in (None, site)
                   for site, number in enumerate(numbers_in_labels(order) or map(label_as_site_number, order)))

    def adopt_order(self, order: list[Hashable] | None) -> None:
        """Takes over the order of an earlier result, whose terms are numbered by it."""
        if order is not None and self.order is not None and order != self.order[:len(order)]:
            raise InputError("a result has its sites numbered in another order than this call; give both the same "
                             "site_order")
        self.order = self.order or order

    def assign_numbers(self) -> None:
        """Gives each label its site number: its position in `order` if there is one, or else the number in the label.
        Failing both, the labels are numbered 0, 1, 2 and so on, with a warning.
        """
        labels: list[Any] = list(self.numbers)
        if self.order is not None:
            self.numbers = {label: site for site, label in enumerate(self.order)}
            for label in labels:
                if label not in self.numbers:
                    raise InputError(f"{label!r} is not in the site_order")
            return
        numbers = [number for number in map(label_as_site_number, labels) if number is not None]
        if len(set(numbers)) < len(labels):
            numbers = numbers_in_labels(labels) or []
        if len(numbers) == len(labels):
            self.numbers = dict(zip(labels, numbers))
            return
        is_cirq = all(hasattr(label, "_comparison_key") for label in labels)
        self.order = sorted(labels) if is_cirq else labels
        self.assign_numbers()
        shown = ", ".join(map(str, self.order[:MOST_SHOWN_LABELS])) + ", ..." * (len(labels) > MOST_SHOWN_LABELS)
        self.warn(f"the sites 0, 1, 2 and so on are taken to be {shown}, as the result's site_labels has them; "
                  "site_order says otherwise")
