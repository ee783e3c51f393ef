#include "src/driver/kokkos_flags.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace mcmhd {
namespace {

constexpr int version_of_new_flags = 30700;

struct RenamedFlag {
  const char *old_name, *new_name;
};

constexpr std::array renamed_flags{RenamedFlag{"--kokkos-threads", "--kokkos-num-threads"},
                                   RenamedFlag{"--kokkos-device", "--kokkos-device-id"},
                                   RenamedFlag{"--kokkos-tools-library", "--kokkos-tools-libs"}};

std::string name_of_flag(const std::string& flag) { return flag.substr(0, flag.find('=')); }

bool has_any_flag(const std::vector<std::string>& flags, std::initializer_list<const char*> names) {
  return std::any_of(flags.begin(), flags.end(), [&](const std::string& flag) {
    return std::find(names.begin(), names.end(), name_of_flag(flag)) != names.end();
  });
}

bool has_any_variable(std::initializer_list<const char*> names) {
  return std::any_of(names.begin(), names.end(), [](const char* name) { return std::getenv(name) != nullptr; });
}

}  // namespace

std::vector<std::string> spelled_for_kokkos(std::vector<std::string> flags, int version) {
  for (std::string& flag : flags) {
    const std::string name = name_of_flag(flag);
    for (const auto& [old_name, new_name] : renamed_flags) {
      // Old versions know --kokkos-device-id too.
      const bool needs_old = version < version_of_new_flags && std::string(new_name) != "--kokkos-device-id";
      if (name == old_name || name == new_name) flag.replace(0, name.size(), needs_old ? old_name : new_name);
    }
  }
  return flags;
}

bool chooses_threads(const std::vector<std::string>& flags) {
  return has_any_flag(flags, {"--kokkos-threads", "--kokkos-num-threads"}) ||
         has_any_variable({"OMP_NUM_THREADS", "KOKKOS_NUM_THREADS"});
}

bool chooses_device(const std::vector<std::string>& flags, int version) {
  if (has_any_flag(flags, {"--kokkos-device-id"}) || has_any_variable({"KOKKOS_DEVICE_ID"})) return true;
  // A choice that this version ignores would leave all ranks on the first GPU.
  if (version < version_of_new_flags)
    return has_any_flag(flags, {"--kokkos-num-devices", "--kokkos-ndevices"}) ||
           has_any_variable({"KOKKOS_NUM_DEVICES"});
  return has_any_flag(flags, {"--kokkos-map-device-id-by"}) || has_any_variable({"KOKKOS_MAP_DEVICE_ID_BY"});
}

}  // namespace mcmhd
