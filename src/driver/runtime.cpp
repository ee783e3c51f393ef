#include "mcmhd/runtime.hpp"

#include <algorithm>
#include <cstdlib>

#include "kernels/base/device.hpp"
#include "mcmhd/communicator.hpp"
#include "mcmhd/error.hpp"

namespace mcmhd {
namespace {

void share_hardware(const Communicator& ranks, const std::vector<std::string>& kokkos_flags) {
  const auto chosen = [&](const char* word, std::initializer_list<const char*> variables) {
    return std::any_of(kokkos_flags.begin(), kokkos_flags.end(),
                       [&](const std::string& flag) { return flag.find(word) != std::string::npos; }) ||
           std::any_of(variables.begin(), variables.end(),
                       [](const char* name) { return std::getenv(name) != nullptr; });
  };
  if (!chosen("threads", {"OMP_NUM_THREADS", "KOKKOS_NUM_THREADS"}))
    setenv("KOKKOS_NUM_THREADS", std::to_string(ranks.cores).c_str(), 1);
  if (const int gpus = visible_gpu_count();
      gpus > 0 && !chosen("device", {"KOKKOS_DEVICE_ID", "KOKKOS_NUM_DEVICES", "KOKKOS_MAP_DEVICE_ID_BY"}))
    setenv("KOKKOS_DEVICE_ID", std::to_string(ranks.rank_on_node % gpus).c_str(), 1);
}

}  // namespace

Runtime::Runtime(const std::vector<std::string>& kokkos_flags) : Runtime(kokkos_flags, nullptr) {}

Runtime::Runtime(const std::vector<std::string>& kokkos_flags, const Communicator* communicator) {
  if (communicator != nullptr) share_hardware(*communicator, kokkos_flags);
  if (const auto problem = device_problem()) throw SystemError("no usable " + backend_name() + " device: " + *problem);
  std::vector<std::string> words{"mcmhd"};
  words.insert(words.end(), kokkos_flags.begin(), kokkos_flags.end());
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  auto count = static_cast<int>(words.size());
  started_ = start_kokkos(count, arguments.data());
}

Runtime::~Runtime() {
  if (started_) stop_kokkos();
}

Device Device::in_use() {
  require_kokkos();
  return {backend_name(), device_name(), hardware_kind() != Hardware::cpu, concurrency(), device_software()};
}

}  // namespace mcmhd
