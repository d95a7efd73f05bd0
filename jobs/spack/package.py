"""A Spack package of qis. UNTESTED: Spack has not built it.

Copy it to packages/qis/ of a repository of your own. Then, from the top of the sources: spack dev-build qis@main
"""
from spack.package import AutotoolsPackage, depends_on, requires, variant, version


class Qis(AutotoolsPackage):
    """Finds the Hamiltonian of a spin system from its thermal expectation values."""

    has_code = False
    version("main")

    variant("elpa", default=True, description="Use ELPA for large dense matrices")
    variant("plot", default=False, description="Install what qis-plot needs")

    requires("platform=linux")

    for tool in ["c", "autoconf", "automake", "libtool", "m4", "pkgconfig"]:
        depends_on(tool, type="build")
    for library in ["mpi", "blas", "lapack", "scalapack", "hdf5@1.10:", "zlib-api", "jansson", "cminpack"]:
        depends_on(library)
    depends_on("elpa", when="+elpa")
    for module in ["python", "py-h5py", "py-matplotlib"]:
        depends_on(module, when="+plot", type=("build", "run"))

    def configure_args(self) -> list[str]:
        spec = self.spec
        return [f"CC={spec['mpi'].mpicc}", "--without-check",
                f"--with-elpa={spec['elpa'].prefix}" if spec.satisfies("+elpa") else "--without-elpa",
                *(f"{name.upper()}_LIBS={spec[name].libs.ld_flags}" for name in ["blas", "lapack", "scalapack"]),
                *(f"--with-{name}={spec[name].prefix}" for name in ["hdf5", "jansson", "cminpack"])]
