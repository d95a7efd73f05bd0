"""A package of qis for Spack 1.0 and later. UNTESTED: Spack has not built it.

Make a repository of your own with `spack repo create`, register it with `spack repo add`, and copy this file to its
packages/qis/. Then, from the top of the sources: spack dev-build qis@1.2.0
"""
import os

from spack_repo.builtin.build_systems.autotools import AutotoolsPackage

from spack.package import depends_on, extends, requires, variant, version


class Qis(AutotoolsPackage):
    """Finds the Hamiltonian of a spin system from its thermal expectation values."""

    has_code = False  # there is no address to fetch it from
    version("1.2.0")

    variant("elpa", default=True, description="Use ELPA for large dense matrices")
    variant("python", default=True, description="Install the module pyqis for Spack's Python")
    variant("plot", default=False, when="+python", description="Install what qis-plot needs")

    requires("platform=linux")

    for tool in ["c", "autoconf", "automake", "libtool", "m4", "pkgconfig"]:
        depends_on(tool, type="build")
    # Spack's CMinpack is static by default, and libqis is a shared library.
    for library in ["mpi", "blas", "lapack", "scalapack", "hdf5@1.10:", "zlib-api", "jansson", "cminpack+shared",
                    "libcerf"]:
        depends_on(library)
    depends_on("elpa+mpi", when="+elpa")

    extends("python", when="+python")
    for module in ["python@3.10:", "py-numpy@1.22:"]:
        depends_on(module, when="+python", type=("build", "run"))
    for module in ["py-h5py", "py-matplotlib@3.5:"]:
        depends_on(module, when="+plot", type=("build", "run"))

    def configure_args(self) -> list[str]:
        spec = self.spec
        arguments = [f"CC={spec['mpi'].mpicc}", "--without-check", f"--with-zlib={spec['zlib-api'].prefix}",
                     f"--with-elpa={spec['elpa'].prefix}" if spec.satisfies("+elpa") else "--without-elpa",
                     *(f"{name.upper()}_LIBS={spec[name].libs.ld_flags}" for name in ["blas", "lapack", "scalapack"]),
                     *(f"--with-{name}={spec[name].prefix}" for name in ["hdf5", "jansson", "cminpack"]),
                     f"--with-cerf={spec['libcerf'].prefix}"]
        if spec.satisfies("+python"):
            python = spec["python"]
            arguments += [f"PYTHON={python.command.path}",
                          f"--with-pythondir={os.path.join(self.prefix, python.package.platlib)}"]
        return arguments
