// The device that this build runs on. Free of Kokkos, for host-only code.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kernels/base/hardware.hpp"

namespace mcmhd {

/// The back end's name: "OpenMP", "Cuda", "HIP" and so on.
std::string backend_name();

std::string kokkos_version();

Hardware hardware_kind();

/// Why no kernel could run, or nothing. Kokkos would abort instead, so ask before starting it.
std::optional<std::string> device_problem();

/// The GPUs among which KOKKOS_DEVICE_ID chooses: those in KOKKOS_VISIBLE_DEVICES, or else all. None on a CPU.
int visible_gpu_count();

/// The devices in such a list, or with none given all `count`. Empty if it is not a list of devices that exist.
std::vector<int> listed_devices(const char* list, int count);

/// The cores that the process may run on, by their numbers. Empty if the system does not tell.
std::vector<int> usable_cores();

/// Kokkos's version as one number: 40701 for 4.7.01.
int kokkos_version_number();

/// Starts Kokkos, unless the calling program has, and takes its flags out of the arguments. True if it did start it.
bool start_kokkos(int& argc, char** argv);
void stop_kokkos();
/// Throws std::logic_error if Kokkos is not running.
void require_kokkos();

/// The model of the GPU in use, or of the CPU.
std::string device_name();

/// The compiler of the kernels, and for a GPU the versions of the toolkit and of the driver.
std::string device_software();

/// The speed of a copy within the device's memory, in bytes read and written a second.
double copy_bandwidth();

/// The threads that can run at once.
int concurrency();

/// The free memory of a GPU; nothing on a CPU.
std::optional<double> free_device_bytes();

/// A name that is the same for all processes that use this GPU, and for no other GPU in a cluster. Empty on a CPU.
std::string gpu_identity();

/// True for a CPU, and for a GPU that has no memory of its own, such as an MI300A.
bool device_uses_host_memory();

}  // namespace mcmhd
