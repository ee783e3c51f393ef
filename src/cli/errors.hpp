#pragma once

#include <cstdio>

#include "mcmhd/error.hpp"
#include "src/cli/options.hpp"

namespace mcmhd {

struct Complaint {
  ExitStatus status;
  std::string text;

  explicit Complaint(const std::exception& error)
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
