"""pyqis from the build, or with QIS_TEST_INSTALLED set from wherever this Python finds it."""
import importlib
import os
import sys
import textwrap
from pathlib import Path

import pytest
from support import BUILD, execute, user_environment, write

IS_INSTALLED = "QIS_TEST_INSTALLED" in os.environ
if not IS_INSTALLED:
    sys.path.insert(0, str(BUILD / "python"))
pyqis = importlib.import_module("pyqis")
ENVIRONMENT = user_environment(PYTHONPATH=str(Path(pyqis.__file__).parents[1]))

# A warning that a test does not expect fails it.
strict = pytest.mark.filterwarnings("error::pyqis.QisWarning")


def client(name):
    """Imports a package that works with pyqis. If it is missing the test is skipped, or under tests/with-pypi fails."""
    return importlib.import_module(name) if IS_INSTALLED else pytest.importorskip(
        name, reason=f"{name} is not installed; tests/with-pypi takes it from PyPI")


def script_words(text, ranks=0, preamble="import os, signal, sys, threading, time\nimport numpy as np, pyqis\n"):
    launcher = ["mpirun", "-np", str(ranks)] if ranks else []
    return [*launcher, sys.executable, "-u", write("script.py", preamble + textwrap.dedent(text))]


def script(text, code=0, **options):
    """Runs Python source in a process of its own, with pyqis imported."""
    return execute(script_words(text, **options), env=ENVIRONMENT, code=code)


def refused(function, *arguments, **options):
    """Calls a function that must raise ValueError, and returns the message."""
    with pytest.raises(ValueError) as caught:
        function(*arguments, **options)
    return str(caught.value)
