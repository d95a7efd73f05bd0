"""The Spack recipe, read with stand-ins for the modules of Spack 1.0, against configure and pyproject.toml."""
import re
import runpy
import sys
from types import SimpleNamespace as Namespace

import pytest
from support import SOURCE, execute, qis


class Spec:
    def __init__(self, variants, dependencies):
        self.variants, self.dependencies = variants, dependencies

    def satisfies(self, variant):
        return variant in self.variants

    def __getitem__(self, name):
        assert name in self.dependencies
        return Namespace(prefix=f"/{name}", mpicc="mpicc", libs=Namespace(ld_flags=f"-l{name}"),
                         command=Namespace(path="python3"), package=Namespace(platlib="lib/site-packages"))


@pytest.fixture
def recipe(monkeypatch):
    """Since Spack 1.0 the build systems are part of the built-in repository, and spack.package has none of them."""
    found = Namespace(versions=[], dependencies={})

    def depends_on(spec, when=None, type=None):
        found.dependencies[spec] = when

    directives = Namespace(depends_on=depends_on, extends=depends_on, version=found.versions.append,
                           requires=lambda spec: None, variant=lambda name, default, description, when=None: None)
    monkeypatch.setitem(sys.modules, "spack.package", directives)
    monkeypatch.setitem(sys.modules, "spack_repo.builtin.build_systems.autotools",
                        Namespace(AutotoolsPackage=type("AutotoolsPackage", (), {"prefix": "/qis"})))
    found.package = runpy.run_path(str(SOURCE / "jobs/spack/package.py"))["Qis"]()
    return found


def test_it_has_the_programs_version_and_pyqis_requirements(recipe):
    assert [f"qis {version}\n" for version in recipe.versions] == [qis("--version").text]
    project = (SOURCE / "pyproject.toml").read_text()
    wanted = {"python@{}:".format(re.search(r'requires-python = ">=(.*)"', project)[1])}
    for line in re.findall(r"(?m)^(?:dependencies|plot) = .*", project):
        wanted |= {f"py-{name}" + f"@{least}:" * bool(least)
                   for name, least in re.findall(r'"(\w+)(?:>=([\d.]+))?"', line)}
    assert len(wanted) > 3 and wanted <= set(recipe.dependencies)


@pytest.mark.parametrize("variants", [[], ["+elpa", "+python", "+plot"]])
def test_it_tells_configure_of_every_library(recipe, variants):
    recipe.package.spec = Spec(variants, {re.match(r"[\w-]+", spec)[0] for spec, when in recipe.dependencies.items()
                                          if when in [None, *variants]})
    names = {argument.split("=")[0].replace("--without-", "--with-") for argument in recipe.package.configure_args()}
    assert names <= set(re.findall(r"(?m)^  ([\w-]+)", execute([SOURCE / "configure", "--help"]).text))
    libraries = re.findall(r"(?m)^QIS_LIBRARY\(\[(\w+)", (SOURCE / "m4/qis_dependencies.m4").read_text())
    assert [name for name in libraries if not names & {f"--with-{name}", f"{name.upper()}_LIBS"}] == ["mpi"]
    assert "CC" in names and ("--with-pythondir" in names) == ("+python" in variants)
