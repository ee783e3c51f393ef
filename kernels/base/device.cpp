#include "kernels/base/device.hpp"

#include <sched.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <sstream>

#include "kernels/base/copy.hpp"
#include "src/util/host_memory.hpp"
#include "src/util/stopwatch.hpp"

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

// Kokkos has no portable way to count devices before it starts, or to ask for free memory.
#if defined(KOKKOS_ENABLE_CUDA)
#define MCMHD_GPU_API(name) cuda##name
using GpuProperties = cudaDeviceProp;
#elif defined(KOKKOS_ENABLE_HIP)
#define MCMHD_GPU_API(name) hip##name
using GpuProperties = hipDeviceProp_t;
#endif

namespace mcmhd {
namespace {

std::vector<int> visible_gpus() {
  int devices = 0;
#ifdef MCMHD_GPU_API
  if (MCMHD_GPU_API(GetDeviceCount)(&devices) != MCMHD_GPU_API(Success)) return {};
#endif
  return listed_devices(std::getenv("KOKKOS_VISIBLE_DEVICES"), devices);
}

/// Before 3.7 Kokkos ignores KOKKOS_VISIBLE_DEVICES, and takes the device's own number for its place in that list.
void apply_visible_devices([[maybe_unused]] int argc, [[maybe_unused]] char** argv) {
#if KOKKOS_VERSION < 30700
  const std::vector<int> devices = visible_gpus();
  if (std::getenv("KOKKOS_VISIBLE_DEVICES") == nullptr || devices.empty()) return;
  for (int k = 1; k < argc; ++k) {
    if (std::string(argv[k]).find("device") != std::string::npos) return;
  }
  const char* chosen = std::getenv("KOKKOS_DEVICE_ID");
  const std::size_t place = chosen == nullptr ? 0 : std::strtoul(chosen, nullptr, 10);
  setenv("KOKKOS_DEVICE_ID", std::to_string(devices[place % devices.size()]).c_str(), 1);
#endif
}

#ifdef MCMHD_GPU_API
std::optional<GpuProperties> gpu_in_use() {
  int device = 0;
  GpuProperties properties{};
  const bool is_known = MCMHD_GPU_API(GetDevice)(&device) == MCMHD_GPU_API(Success) &&
                        MCMHD_GPU_API(GetDeviceProperties)(&properties, device) == MCMHD_GPU_API(Success);
  return is_known ? std::optional(properties) : std::nullopt;
}
#endif

/// The version of a loaded module of the operating system, such as a GPU's driver.
[[maybe_unused]] std::string module_version(const std::string& name) {
  std::string version;
  return std::ifstream("/sys/module/" + name + "/version") >> version ? version : "unknown";
}

}  // namespace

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
  if (visible_gpu_count() == 0)
    return "KOKKOS_VISIBLE_DEVICES must list numbers from 0 to " + std::to_string(devices - 1) +
           ", with commas between them";
#endif
  return std::nullopt;
}

int visible_gpu_count() { return static_cast<int>(visible_gpus().size()); }

std::vector<int> listed_devices(const char* list, int count) {
  std::vector<int> devices(list == nullptr ? count : 0);
  std::iota(devices.begin(), devices.end(), 0);
  std::istringstream entries(list == nullptr ? "" : list);
  for (std::string entry, rest; std::getline(entries, entry, ',');) {
    std::istringstream words(entry);
    if (!(words >> devices.emplace_back()) || words >> rest || devices.back() < 0 || devices.back() >= count) return {};
  }
  return devices;
}

std::vector<int> usable_cores() {
  std::vector<int> cores;
#ifdef KOKKOS_ENABLE_OPENMP
  // With OMP_PROC_BIND or OMP_PLACES, OpenMP has pinned the main thread to its first place before main() began.
  for (int place = 0; place < omp_get_num_places(); ++place) {
    const std::size_t before = cores.size();
    cores.resize(before + omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cores.data() + before);
  }
#endif
#ifdef __linux__
  if (cpu_set_t set{}; cores.empty() && sched_getaffinity(0, sizeof set, &set) == 0) {
    for (int core = 0; core < CPU_SETSIZE; ++core) {
      if (CPU_ISSET(core, &set)) cores.push_back(core);
    }
  }
#endif
  return cores;
}

int kokkos_version_number() { return KOKKOS_VERSION; }

bool start_kokkos(int& argc, char** argv) {
  if (Kokkos::is_initialized()) return false;
  apply_visible_devices(argc, argv);
  Kokkos::initialize(argc, argv);
  return true;
}

void stop_kokkos() { Kokkos::finalize(); }

void require_kokkos() {
  if (!Kokkos::is_initialized()) throw std::logic_error("make an mcmhd::Runtime before the first solve");
}

std::string device_name() {
#ifdef MCMHD_GPU_API
  if (const auto gpu = gpu_in_use()) return gpu->name;
#else
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.rfind("model name", 0) == 0) return line.substr(line.find_first_not_of(": ", line.find(':')));
  }
#endif
  return "an unknown model";
}

std::string device_software() {
#ifdef __clang__
  std::string text = "Clang " __clang_version__;
#else
  std::string text = "GCC " __VERSION__;
#endif
#if defined(KOKKOS_ENABLE_CUDA)
  text += ", CUDA " + std::to_string(CUDART_VERSION / 1000) + "." + std::to_string(CUDART_VERSION % 1000 / 10);
  text += ", driver " + module_version("nvidia");
#elif defined(KOKKOS_ENABLE_HIP)
  text += ", HIP " + std::to_string(HIP_VERSION_MAJOR) + "." + std::to_string(HIP_VERSION_MINOR);
  text += ", driver " + module_version("amdgpu");
#endif
  return text;
}

double copy_bandwidth() {
  // The copy is far larger than any cache, unless the device is so slow that a smaller one takes long enough.
  const double most_bytes = smaller(1e9, free_device_bytes().value_or(node_memory_left(1)) / 8), long_enough = 0.05;
  const Space space;
  for (Index count = Index{1} << 12;; count *= 2) {
    const auto from = uninitialised<double*>("mcmhd::original", count),
               to = uninitialised<double*>("mcmhd::copy", count);
    fill(space, from.data(), count, 1);
    double least = HUGE_VAL;
    for (int turn = 0; turn < 4; ++turn) {
      space.fence();
      const Stopwatch watch;
      copy_on_device(space, to.data(), from.data(), count);
      space.fence();
      least = smaller(least, watch.seconds());
    }
    const double bytes = static_cast<double>(count) * sizeof(double);
    if (2 * bytes > most_bytes || least > long_enough) return 2 * bytes / least;
  }
}

int concurrency() { return Space().concurrency(); }

std::optional<double> free_device_bytes() {
#ifdef MCMHD_GPU_API
  std::size_t free = 0, total = 0;
  if (MCMHD_GPU_API(MemGetInfo)(&free, &total) == MCMHD_GPU_API(Success)) return static_cast<double>(free);
#endif
  return std::nullopt;
}

std::string gpu_identity() {
  std::ostringstream identity;
#ifdef MCMHD_GPU_API
  if (const auto gpu = gpu_in_use()) {
    std::array<char, 256> host{};
    gethostname(host.data(), host.size() - 1);
    identity << host.data() << ' ' << gpu->pciDomainID << ':' << gpu->pciBusID << ':' << gpu->pciDeviceID;
#ifdef KOKKOS_ENABLE_CUDA
    // The partitions of one GPU have one address, but each its own memory.
    for (const char byte : gpu->uuid.bytes) identity << ' ' << int{byte};
#endif
  }
#endif
  return identity.str();
}

bool device_uses_host_memory() {
#if defined(MCMHD_GPU_API) && !defined(KOKKOS_ARCH_AMD_GFX942_APU)
  const auto gpu = gpu_in_use();
  return gpu && gpu->integrated != 0;
#else
  return true;
#endif
}

}  // namespace mcmhd
