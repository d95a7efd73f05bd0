"""Draws qis run files: convergence, lambda, the fit, curves, and the couplings by term, site and lattice."""
# mypy: disable-error-code="import"
from __future__ import annotations

import argparse
import io
import sys
from pathlib import Path
from typing import Any

import h5py
import matplotlib

from .._errors import InputError
from .._types import Array
from .figure import PANELS, STYLE, draw
from .run import Run, safe_label
from .whole_file import write_whole_file

FORMAT_VERSION = 3  # the newest format of run files that can be read
# These are large, and in no figure.
SKIPPED_PATHS = ("checkpoint", "check/records", "problem/operators", "problem/records", "result/matrix")


def load(path: str) -> Run:
    """Reads a run file with h5py rather than libqis, so that a figure can be made where no MPI is loaded."""
    arrays: dict[str, Array] = {}

    def read_dataset(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset) and not name.startswith(SKIPPED_PATHS):
            arrays[name] = item[()]

    try:
        # Given an open file, h5py takes no lock, which some cluster file systems would refuse.
        with open(path, "rb") as stream, h5py.File(stream) as file:
            attrs = dict(file.attrs)
            if str(attrs.get("format")) != "qis-run":
                raise InputError(f"{path}: this is HDF5 from another program, not a qis run file")
            if attrs["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path}: the file is from a newer qis; update qis-plot")
            file.visititems(read_dataset)
        terms = [term.decode(errors="replace") for term in arrays["problem/terms"]]
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        cause = f"it is damaged, or no run file ({error})"
        raise InputError(f"{path}: {error.strerror if isinstance(error, OSError) and error.errno else cause}") from None
    return Run(safe_label(path if len(path) <= 40 else Path(path).name, 40), attrs, arrays, terms)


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
    suffix = Path(arguments.output).suffix.lower()
    if suffix not in (".png", ".pdf", ".svg"):
        parser.error("the figure's name must end in .png, .pdf or .svg")
    matplotlib.rcParams.update(STYLE)
    matplotlib.rcParams["svg.fonttype"] = "none"
    wanted = list(dict.fromkeys(arguments.panels.split(","))) if arguments.panels else []
    try:
        content = io.BytesIO()
        draw([load(path) for path in arguments.runs], wanted).savefig(content, format=suffix[1:], dpi=arguments.dpi)
        write_whole_file(arguments.output, content.getvalue())
    except InputError as error:
        print(f"qis-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"qis-plot: error: {arguments.output} cannot be written: {error.strerror}", file=sys.stderr)
        return 1
    return 0
