#include "kernels/base/device.hpp"

#include <fstream>

#include "kernels/base/backend.hpp"

// Kokkos has no portable way to count devices before it starts, or to ask for free memory.
#if defined(KOKKOS_ENABLE_CUDA)
#define MCMHD_GPU_API(name) cuda##name
using GpuProperties = cudaDeviceProp;
#elif defined(KOKKOS_ENABLE_HIP)
#define MCMHD_GPU_API(name) hip##name
using GpuProperties = hipDeviceProp_t;
#endif

namespace mcmhd {

std::string backend_name() { return Space::name(); }

std::string kokkos_version() {
  return std::to_string(KOKKOS_VERSION / 10000) + "." + std::to_string(KOKKOS_VERSION / 100 % 100) + "." +
         std::to_string(KOKKOS_VERSION % 100);
}

Hardware hardware_kind() { return this_hardware; }

std::optional<std::string> device_problem() {
#ifdef MCMHD_GPU_API
  int devices = 0;
  const auto status = MCMHD_GPU_API(GetDeviceCount)(&devices);
  if (status != MCMHD_GPU_API(Success)) return MCMHD_GPU_API(GetErrorString)(status);
  if (devices == 0) return "none is visible";
#endif
  return std::nullopt;
}

int gpu_count() {
  int devices = 0;
#ifdef MCMHD_GPU_API
  if (MCMHD_GPU_API(GetDeviceCount)(&devices) != MCMHD_GPU_API(Success)) return 0;
#endif
  return devices;
}

bool start_kokkos(int& argc, char** argv) {
  if (Kokkos::is_initialized()) return false;
  Kokkos::initialize(argc, argv);
  return true;
}

void stop_kokkos() { Kokkos::finalize(); }

bool kokkos_is_running() { return Kokkos::is_initialized(); }

std::string device_name() {
#ifdef MCMHD_GPU_API
  int device = 0;
  GpuProperties properties{};
  if (MCMHD_GPU_API(GetDevice)(&device) == MCMHD_GPU_API(Success) &&
      MCMHD_GPU_API(GetDeviceProperties)(&properties, device) == MCMHD_GPU_API(Success)) {
    return properties.name;
  }
#else
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.rfind("model name", 0) == 0) return line.substr(line.find_first_not_of(": ", line.find(':')));
  }
#endif
  return "an unknown model";
}

int concurrency() { return Space().concurrency(); }

std::optional<double> free_device_bytes() {
#ifdef MCMHD_GPU_API
  std::size_t free = 0, total = 0;
  if (MCMHD_GPU_API(MemGetInfo)(&free, &total) == MCMHD_GPU_API(Success)) return static_cast<double>(free);
#endif
  return std::nullopt;
}

}  // namespace mcmhd
