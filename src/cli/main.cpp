#include <csignal>

#include "src/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace mcmhd;
  // A limit on file size should be a write error that we report, not a signal that ends us.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const auto parsed = parse_options(argc, argv);
    const auto* options = std::get_if<Options>(&parsed);
    return options != nullptr ? execute(*options) : std::get<ExitStatus>(parsed);
  } catch (const std::exception& error) {
    return ErrorReport(error).print();
  }
}
