#include "mcmhd/runtime.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "kernels/base/device.hpp"
#include "mcmhd/communicator.hpp"
#include "mcmhd/error.hpp"
#include "src/driver/kokkos_flags.hpp"

namespace mcmhd {
namespace {

void share_hardware(const Communicator& ranks, const std::vector<std::string>& kokkos_flags) {
  if (!chooses_threads(kokkos_flags)) setenv("KOKKOS_NUM_THREADS", std::to_string(ranks.cores).c_str(), 1);
  if (const int gpus = visible_gpu_count(); gpus > 0 && !chooses_device(kokkos_flags, kokkos_version_number()))
    setenv("KOKKOS_DEVICE_ID", std::to_string(ranks.rank_on_node % gpus).c_str(), 1);
}

}  // namespace

Runtime::Runtime(const std::vector<std::string>& kokkos_flags) : Runtime(kokkos_flags, nullptr) {}

Runtime::Runtime(const std::vector<std::string>& kokkos_flags, const Communicator* communicator) {
  std::vector<std::string> words = spelled_for_kokkos(kokkos_flags, kokkos_version_number());
  if (communicator != nullptr) share_hardware(*communicator, words);
  if (const auto problem = device_problem()) throw SystemError("no usable " + backend_name() + " device: " + *problem);
  words.insert(words.begin(), "mcmhd");
  std::vector<char*> arguments(words.size() + 1, nullptr);
  for (std::size_t k = 0; k < words.size(); ++k) arguments[k] = words[k].data();
  auto count = static_cast<int>(words.size());
  started_ = start_kokkos(count, arguments.data());
  // Kokkos has taken out the flags that it knows.
  for (int k = 1; k < count && started_ && (communicator == nullptr || communicator->rank == 0); ++k) {
    if (std::string_view(arguments[k]).rfind("--kokkos-", 0) != 0) continue;
    fmt::print(stderr, "warning: {} has no effect, as Kokkos {} has no such flag; --kokkos-help lists its flags\n",
               arguments[k], kokkos_version());
  }
}

Runtime::~Runtime() {
  if (started_) stop_kokkos();
}

Device Device::in_use() {
  require_kokkos();
  return {backend_name(), device_name(), hardware_kind() != Hardware::cpu, concurrency(), device_software()};
}

}  // namespace mcmhd
