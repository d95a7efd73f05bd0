"""configure, as on a cluster with modules."""
import os
from pathlib import Path

import pytest
from support import SOURCE, execute

pytestmark = pytest.mark.skipif((SOURCE / "config.status").exists(), reason="the sources are configured in place")


def test_a_missing_library_is_named_with_its_package():
    os.mkdir("empty")
    found = execute([SOURCE / "configure", f"--with-scalapack={Path.cwd()}/empty"], code=1)
    assert "libscalapack-openmpi-dev" in found.messages


def test_a_library_under_a_prefix_without_pkg_config():
    if execute(["pkg-config", "--exists", "hdf5-serial"], code=None).code:
        pytest.skip("needs Debian's HDF5")
    prefix = Path.cwd() / "module"
    (prefix / "lib").mkdir(parents=True)
    folders = execute(["pkg-config", "--cflags-only-I", "--libs-only-L", "hdf5-serial"]).text.split()
    (prefix / "include").symlink_to(folders[0][2:])
    (prefix / "lib/libhdf5.so").symlink_to(f"{folders[-1][2:]}/libhdf5.so")
    execute([SOURCE / "configure", f"--with-hdf5={prefix}", "--without-elpa", "--without-check"])
    makefile = Path("Makefile").read_text()
    assert f"HDF5_LIBS = -L{prefix}/lib -Wl,-rpath,{prefix}/lib -lhdf5" in makefile and "-DHAVE_ELPA" not in makefile
