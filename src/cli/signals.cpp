#include "src/cli/signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace mcmhd {
namespace {

std::atomic<const char*> path_to_remove{nullptr};

extern "C" void remove_and_end(int signal) {
  if (const char* path = path_to_remove.load()) unlink(path);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

RemoveIfKilled::RemoveIfKilled(std::string path) : path_(std::move(path)) {
  path_to_remove = path_.c_str();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // nohup has told us to ignore some.
    if (std::signal(signal, remove_and_end) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

RemoveIfKilled::~RemoveIfKilled() { path_to_remove = nullptr; }

}  // namespace mcmhd
