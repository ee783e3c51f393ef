// Requests to stop, which the run obeys at its next pause.
#pragma once

namespace mcmhd {

/// From now on SIGTERM, SIGINT, SIGUSR1 and SIGHUP are such requests.
void listen_for_stop();

void request_stop();
bool stop_requested();

}  // namespace mcmhd
