#include "mcmhd/runtime.hpp"

#include "kernels/base/device.hpp"
#include "mcmhd/error.hpp"

namespace mcmhd {

Runtime::Runtime(const std::vector<std::string>& kokkos_flags) {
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

}  // namespace mcmhd
