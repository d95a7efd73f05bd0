"""The entry point of qis-plot. If Matplotlib or h5py is missing, it says how to install it."""
import sys


def main() -> int:
    try:
        from ._plot import program
    except ModuleNotFoundError as missing:
        sys.exit(f"qis-plot: error: {sys.executable} lacks the module {missing.name}. "
                 f"On Debian install python3-{missing.name}, elsewhere pip install {missing.name}")
    return program.main()
