#include "mcmhd/version.hpp"

#include <fmt/format.h>

#include <CLI/Version.hpp>
#include <boost/version.hpp>

#include "generated/versions.hpp"
#include "kernels/base/device.hpp"
#include "src/problem/document.hpp"
#include "src/util/hdf5.hpp"

namespace mcmhd {

std::string version() { return MCMHD_VERSION; }

std::string build_description() {
  return fmt::format(
      "mcmhd {}\nback end: {}\nKokkos {}, Kokkos Kernels {}, HDF5 {}, toml++ {}.{}.{}, CLI11 {}, fmt {}.{}.{}, Boost "
      "{}.{}",
      version(), backend_name(), kokkos_version(), MCMHD_KOKKOS_KERNELS_VERSION, h5::library_version(), TOML_LIB_MAJOR,
      TOML_LIB_MINOR, TOML_LIB_PATCH, CLI11_VERSION, FMT_VERSION / 10000, FMT_VERSION / 100 % 100, FMT_VERSION % 100,
      BOOST_VERSION / 100000, BOOST_VERSION / 100 % 1000);
}

}  // namespace mcmhd
