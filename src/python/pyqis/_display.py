"""Formats a result as text for a terminal, and as HTML for a notebook."""
from __future__ import annotations

from html import escape
from typing import Any

from ._types import Outcome

MOST_SHOWN_ROWS, MOST_SHOWN_COLUMNS = 60, 12
TWO_DIGIT_COLUMNS = ("error", "truncation")  # shown with two significant digits, not eight


def format_cell(title: str, value: Any) -> str:
    return f"{value:.{2 if title in TWO_DIGIT_COLUMNS else 8}g}" if isinstance(value, float) else str(value)


def displayed_rows(outcome: Outcome) -> list[list[str]]:
    """The row of titles, and then the cells as text. It omits the middle of a long table and the end of a wide one."""
    columns = []
    for title, cells in list(outcome.table.items())[:MOST_SHOWN_COLUMNS]:
        kept = cells.tolist() if len(cells) <= MOST_SHOWN_ROWS else [
            *cells[:MOST_SHOWN_ROWS // 4].tolist(), "...", *cells[-MOST_SHOWN_ROWS // 4:].tolist()]
        is_witness = outcome.status == "infeasible" and title == "coefficient"
        columns.append(["witness" if is_witness else title, *(format_cell(title, cell) for cell in kept)])
    return [[*row, *["..."] * (len(outcome.table) > MOST_SHOWN_COLUMNS)] for row in zip(*columns)]


def as_text(outcome: Outcome) -> str:
    rows = displayed_rows(outcome)
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join([*(f"# {key}: {format_cell(key, value)}" for key, value in outcome.summary.items()),
                      *("  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows)])


def as_html(outcome: Outcome) -> str:
    """The table, summary and warnings as HTML. The CSS classes and the wrapped dollar signs keep a notebook from
    typesetting users' text as mathematics.
    """
    def text(raw: str) -> str:
        return escape(raw).replace("$", "<span>$</span>")

    rows = ["<tr>" + "".join(f"<{tag}>{text(cell)}</{tag}>" for cell in row) + "</tr>"
            for number, row in enumerate(displayed_rows(outcome)) for tag in ["td" if number else "th"]]
    summary = ", ".join(f"{text(key)}: <b>{text(format_cell(key, value))}</b>"
                        for key, value in outcome.summary.items())
    table = f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>" if rows else ""
    warnings = "".join(f"<p>Warning: {text(line)}</p>" for line in outcome.warnings)
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}<p>{summary}</p>{warnings}</div>'
