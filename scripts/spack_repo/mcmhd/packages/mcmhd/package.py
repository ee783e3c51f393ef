"""UNTESTED: this recipe has never been run. See docs/building.md."""

from spack.package import conflicts, depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Mcmhd(CMakePackage):
    """Uncertainty quantification for compressible MHD, by the Monte Carlo finite volume method."""

    # There is no archive to download, so `spack dev-build` takes the source from a checkout.
    version("0.2.0")

    variant("mpi", default=True, description="Share samples among ranks")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.21:", type="build")
    depends_on("boost", type="build")
    depends_on("cli11", type="build")
    depends_on("random123", type="build")
    depends_on("kokkos@3.4:")
    depends_on("kokkos-kernels")
    depends_on("hdf5+hl")
    depends_on("fmt")
    depends_on("tomlplusplus")
    depends_on("zlib-api")
    depends_on("mpi", when="+mpi")

    conflicts("^kokkos+cmake_lang", msg="mcmhd compiles its kernels as C++; use kokkos~cmake_lang")

    def cmake_args(self) -> list[str]:
        options = [
            self.define_from_variant("MCMHD_MPI", "mpi"),
            self.define("MCMHD_TESTS", False),
            self.define("MCMHD_BENCHMARKS", False),
            # Spack's compiler wrapper sets the target.
            self.define("MCMHD_NATIVE", False),
        ]
        if self.spec.satisfies("^kokkos+cuda"):
            options.append(self.define("CMAKE_CXX_COMPILER", self["kokkos"].kokkos_cxx))
        elif self.spec.satisfies("^kokkos+rocm"):
            options.append(self.define("CMAKE_CXX_COMPILER", self.spec["hip"].hipcc))
        return options
