#include "src/cli/signals.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace mcmhd {
namespace {

std::atomic<bool> requested{false};

/// A second signal changes nothing: launchers often deliver one twice.
extern "C" void on_signal(int /*signal*/) { request_stop(); }

}  // namespace

void listen_for_stop() {
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) std::signal(signal, on_signal);
  // nohup may have told us to ignore this one.
  if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);
}

void request_stop() { requested = true; }

bool stop_requested() { return requested; }

}  // namespace mcmhd
