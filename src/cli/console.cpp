#include "src/cli/console.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "mcmhd/text.hpp"

namespace mcmhd {
namespace {

constexpr double seconds_between_bars = 0.1, first_log_seconds = 2, longest_log_gap = 300;

int terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string status_of(const Progress& p, double fraction_per_second) {
  const std::string left = format_duration((1 - p.fraction) / fraction_per_second) + " left";
  const int percent = static_cast<int>(100 * p.fraction);
  if (p.samples == 1) return fmt::format("{:3}%  {}", percent, left);
  const double rate = fraction_per_second * static_cast<double>(p.samples);
  return fmt::format("{:3}%  {}/{} samples  {} samples/s  {}", percent, p.samples_done, p.samples, format_rate(rate),
                     left);
}

/// A log that cannot be written is no reason to lose a run.
void put(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

}  // namespace

Console::Console(bool quiet)
    : quiet_(quiet), terminal_(isatty(STDERR_FILENO) != 0), next_seconds_(terminal_ ? 0 : first_log_seconds) {}

void Console::show(const Progress& progress) {
  if (!first_fraction_) first_fraction_ = progress.fraction;
  // The check of the data comes first, and says nothing of the pace.
  if (progress.fraction <= *first_fraction_) idle_seconds_ = progress.seconds;
  const double seconds = progress.seconds - idle_seconds_;
  if (quiet_ || seconds <= next_seconds_) return;
  const std::string status = status_of(progress, (progress.fraction - *first_fraction_) / seconds);
  if (!terminal_) {
    next_seconds_ = seconds + std::min(seconds, longest_log_gap);
    put(status + "\n");
    return;
  }
  next_seconds_ = seconds + seconds_between_bars;
  const int columns = terminal_columns(), width = std::clamp(columns - 60, 5, 40);
  const std::string filled(static_cast<std::size_t>(progress.fraction * width), '#');
  put("\r" + fmt::format("[{:.<{}}] {}", filled, width, status).substr(0, columns - 1) + "\033[K");
  bar_shown_ = true;
}

void Console::note(const std::string& message) {
  clear();
  if (!quiet_) put(message + "\n");
}

void Console::warn(const std::string& message) {
  clear();
  put("warning: " + message + "\n");
}

void Console::clear() {
  if (bar_shown_) put("\r\033[K");
  bar_shown_ = false;
}

}  // namespace mcmhd
