#include <csignal>
#include <iostream>

#include "mcmhd/error.hpp"
#include "src/cli/commands.hpp"

int main(int argc, char** argv) {
  using namespace mcmhd;
  // A limit on file size should be a write error that we report, not a signal that ends us.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const auto parsed = parse_options(argc, argv);
    const auto* options = std::get_if<Options>(&parsed);
    return options != nullptr ? execute(*options) : std::get<ExitStatus>(parsed);
  } catch (const InputError& error) {
    std::cerr << error.what() << '\n';
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    std::cerr << "mcmhd: out of memory; try a smaller sampling.batch or sampling.store_megabytes\n";
  } catch (const std::exception& error) {
    std::cerr << "mcmhd: " << error.what() << '\n';
  }
  return exit_system_failed;
}
