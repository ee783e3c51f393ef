#pragma once

#include <cstdio>

#include "mcmhd/error.hpp"
#include "src/cli/options.hpp"

namespace mcmhd {

ExitStatus execute(const Options& options);

/// Measures every combination of the options' meshes, batch sizes and thread counts. Kokkos must not be running.
ExitStatus bench(const Options& options);

/// Checks the answers, and describes and times the device.
ExitStatus selftest(const Options& options);

/// Lists the shipped cases, or copies the one that the options name.
ExitStatus offer_examples(const Options& options);

/// Prints the keys of a case, or of the table that the options name.
ExitStatus print_keys(const Options& options);

struct ErrorReport {
  ExitStatus status;
  std::string text;

  explicit ErrorReport(const std::exception& error)
      : status(dynamic_cast<const InputError*>(&error) != nullptr ? exit_bad_input : exit_system_failed),
        text(dynamic_cast<const std::bad_alloc*>(&error) != nullptr
                 ? "out of memory; try a smaller sampling.batch or sampling.store_megabytes"
                 : error.what()) {}

  ExitStatus print() const {
    static_cast<void>(std::fprintf(stderr, "%s%s\n", status == exit_bad_input ? "" : "mcmhd: ", text.c_str()));
    return status;
  }
};

}  // namespace mcmhd
