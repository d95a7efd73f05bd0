"""Typesets the titles of a curve's columns, such as "chi [cm3/mol]", for the axes of a figure."""
from __future__ import annotations

import re

from .run import Run, safe_label

SYMBOLS = {"chi": "χ", "chiT": "χT", "1/chi": "1/χ", "mu_eff": r"$\mathregular{μ_{eff}}$", "magnetization": "M",
           "heat_capacity": "C", "entropy": "S", "entropy_change": "ΔS", "temperature": "T", "beta": "β", "field": "B",
           "energy": "energy transfer", "transition": "transition energy", "levels": "energy"}


def text_of(run: Run, name: str, index: int) -> str:
    """Element `index` of the run's array of texts `name`, as a string."""
    return str(run.arrays[name][index].decode(errors="replace"))


def symbol_and_unit(title: str) -> tuple[str, str]:
    """Splits a title such as "chi [cm3/mol]", and typesets both parts."""
    name, _, unit = title.rstrip("]").partition(" [")
    raised = re.sub(r"(?<=[A-Za-z])\^?-?\d|\^-?\d", lambda power: power[0].translate(
        str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "^")), safe_label(unit))
    return ("H" if name == "field" and "oe" in unit.lower() else SYMBOLS.get(name, safe_label(name)),
            re.sub("(?i)mu_?B", lambda _: r"$\mathregular{μ_B}$", raised))


def axis_label(title: str) -> str:
    symbol, unit = symbol_and_unit(title)
    return f"{symbol} ({unit})" if unit else symbol
