#include <fmt/format.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

#include "mcmhd/shipped_cases.hpp"
#include "mcmhd/text.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/report.hpp"

namespace mcmhd {
namespace {

void list_examples() {
  std::size_t width = 0;
  for (const ShippedCase& shipped : shipped_cases()) width = std::max(width, shipped.name.size() + 2);
  for (const ShippedCase& shipped : shipped_cases())
    fmt::print("{:<{}}{}\n", shipped.name, width, wrapped(shipped.description(), width));
  fmt::print("\n`mcmhd examples NAME` copies one to the current folder.\n");
}

void write_case(const std::string& path, const std::string& toml, bool replace) {
  const auto cause = [&] { return fmt::format("{}: {}", path, std::generic_category().message(errno)); };
  std::FILE* file = std::fopen(path.c_str(), replace ? "w" : "wx");
  if (file == nullptr && errno == EEXIST)
    throw InputError(path + " exists already; choose another name with -o, or replace it with --force");
  if (file == nullptr) throw InputError("cannot write " + cause());
  const bool is_written = std::fputs(toml.c_str(), file) >= 0;
  if (std::fclose(file) != 0 || !is_written) throw SystemError("cannot write " + cause());
}

}  // namespace

ExitStatus offer_examples(const Options& options) {
  if (options.topic.empty()) {
    list_examples();
    return exit_done;
  }
  const ShippedCase& shipped = shipped_case(options.topic);
  const std::string path =
      options.output.empty() ? std::filesystem::path(shipped.name).filename().string() + ".toml" : options.output;
  write_case(path, shipped.toml, options.force);
  const bool is_study = shipped.name.rfind("studies/", 0) == 0;
  const bool is_ensemble = shipped.toml.find("\n[random") != std::string::npos;
  fmt::print("wrote {}; next: mcmhd {} {}\n", path,
             is_study      ? "study"
             : is_ensemble ? "run"
                           : "solve",
             shell_word(path));
  return exit_done;
}

}  // namespace mcmhd
