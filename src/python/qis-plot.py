#!/usr/bin/env python3
"""The script qis-plot, which finds the package pyqis and runs its plotting program.

The build adds the folder of pyqis to FOLDERS, also as a relative path, so that an installation can be moved.
"""
import os
import sys

FOLDERS = ["python"]  # the last folder that holds pyqis is used

for name in FOLDERS:
    for program in [os.path.realpath(__file__), os.path.abspath(__file__)]:
        folder = os.path.normpath(os.path.join(program, "..", name))
        if os.path.isdir(os.path.join(folder, "pyqis")):
            sys.path.insert(0, folder)
try:
    from pyqis._qis_plot import main
except ModuleNotFoundError as missing:
    sys.exit(f"qis-plot: error: {sys.executable} lacks the module {missing.name}. "
             "On Debian install python3-h5py and python3-matplotlib, elsewhere pip install h5py matplotlib")
sys.exit(main())
