"""For pip: builds with the Autotools, and puts the program, its data and the library into the wheel.

QIS_CONFIGURE holds further options of configure, such as --without-elpa.
"""
# mypy: disable-error-code="import, misc, type-arg"
from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCE = Path(__file__).resolve().parents[2]
REQUIRED_SOURCES = ["configure.ac", "Makefile.am", "README.md", "m4", "src", "data", "docs", "jobs", "lattices",
                    "tests/tests.am"]
AUTORECONF_OUTPUTS = ["configure", "Makefile.in", "aclocal.m4", ".build-aux"]


def fail(cause: str, names_packages: bool) -> None:
    """Ends the build with a message. With `names_packages`, the message lists the Debian packages to install."""
    packages = " ".join((SOURCE / "debian-packages.txt").read_text().split())
    advice = (f"\n\nOn Debian or Ubuntu, this installs all that it needs:\n\n    sudo apt-get install {packages}\n\n"
              "Elsewhere, load or install those, and give options of configure in the variable QIS_CONFIGURE.")
    sys.exit(f"qis cannot be built: {cause}{advice * names_packages}")


def run_step(words: list[str], folder: Path, needs_packages: bool = False) -> None:
    """Runs the command `words` in `folder`. If it fails, the build ends with the last lines of its standard error."""
    if not shutil.which(words[0]):
        fail(f"there is no program {words[0]}.", True)
    done = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True, errors="replace")
    if done.returncode:
        fail("\n".join(done.stderr.strip().splitlines()[-20:]), needs_packages)


def generate(top: Path) -> None:
    """Makes the configure script in `top` by autoreconf. A source package keeps the script that it came with, but in a
    git clone the script may be out of date, and is always made anew.
    """
    if (SOURCE / ".git").exists() or not (top / "configure").exists():
        run_step(["autoreconf", "--install", "--force"], top, needs_packages=True)


def copy_sources(top: Path) -> None:
    """Copies the sources, since the Autotools accept neither a path with a blank nor a tree that was built in."""
    built = shutil.ignore_patterns("*.o", "*.lo", ".libs", ".deps", ".dirstamp")
    (top / "tests").mkdir(parents=True)
    for name in REQUIRED_SOURCES + AUTORECONF_OUTPUTS:
        if (SOURCE / name).is_dir():
            shutil.copytree(SOURCE / name, top / name, ignore=built)
        elif name in REQUIRED_SOURCES or (SOURCE / name).exists():
            shutil.copy2(SOURCE / name, top / name)


class AutotoolsHook(BuildHookInterface):
    """The hook that Hatchling calls before it packs a wheel or a source package."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            fail("it has no editable install. Run ./quickstart, and put build/python on PYTHONPATH.", False)
        if self.target_name != "wheel":
            generate(SOURCE)
            return
        self.scratch = tempfile.TemporaryDirectory(prefix="qis-")
        build, prefix = Path(self.scratch.name), Path(self.scratch.name, "stage/usr/local")
        copy_sources(build / "source")
        generate(build / "source")
        run_step(["sh", "source/configure", "--without-check", "--disable-dependency-tracking",
                  *shlex.split(os.environ.get("QIS_CONFIGURE", "")), "--prefix=/usr/local", "--libdir=/usr/local/lib"],
                 build, needs_packages=True)
        # Unpacking may change timestamps, so ACLOCAL=: and the like stop make from rerunning the Autotools.
        run_step(["make", f"-j{min(len(os.sched_getaffinity(0)), 8)}", "install-strip", f"DESTDIR={build}/stage",
                  "ACLOCAL=:", "AUTOCONF=:", "AUTOMAKE=:"], build)
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["shared_scripts"][str(prefix / "bin/qis")] = "qis"
        build_data["shared_data"].update({str(prefix / folder): folder
                                          for folder in ["share/qis", "share/man", "share/bash-completion"]})
        build_data["force_include"].update({str((prefix / "lib/libqis.so").resolve()): "pyqis/lib/libqis.so",
                                            str(SOURCE / "lattices"): "pyqis/share/qis/lattices"})
