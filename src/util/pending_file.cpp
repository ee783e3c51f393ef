#include "src/util/pending_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <random>

#include "mcmhd/error.hpp"
#include "src/util/checksum.hpp"

namespace mcmhd {
namespace {

namespace fs = std::filesystem;

/// Nodes may share a name, and containers a kernel, so both count.
std::string this_node() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  return fmt::format("{:08x}", checksum(name.data() + boot));
}

bool flush_to_disk(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const bool flushed = fsync(file) == 0 || errno == EINVAL;
  return close(file) == 0 && flushed;
}

}  // namespace

PendingFile::PendingFile(const fs::path& target, bool replace) : target_(target), replace_(replace) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("{}: {}", target.string(), cause));
  };
  std::error_code error;
  const fs::file_status status = fs::status(target, error);
  if (!target.has_filename() || (fs::exists(status) && !fs::is_regular_file(status))) {
    refuse("the output must be a file, not a folder or a device");
  }
  if (error && status.type() != fs::file_type::not_found) refuse("cannot write the output: " + error.message());
  if (fs::exists(fs::symlink_status(target, error))) {
    if (!replace) refuse("the file exists already; pass --force to replace it, or -o FILE to write another");
    if (fs::exists(status)) target_ = fs::canonical(target);
  }
  // The target's own name may already be as long as a name can be.
  const std::string stem = target_.filename().string();
  path_ = target_.parent_path() /
          fmt::format("{}.{}-{:08x}.partial", stem.size() < 200 ? stem : "mcmhd", this_node(), std::random_device()());
  const int file = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file < 0) refuse(fmt::format("cannot write the output: {}", std::strerror(errno)));
  close(file);
}

PendingFile::~PendingFile() {
  if (keep_) return;
  // A file whose writing failed may still be open, and would keep its space.
  std::error_code ignored;
  fs::resize_file(path_, 0, ignored);
  unlink(path_.c_str());
}

void PendingFile::remove_remains(const fs::path& target) {
  const std::string start = target.filename().string() + '.' + this_node() + '-', end = ".partial";
  constexpr std::size_t digits = 8;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(fs::absolute(target).parent_path(), ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.rfind(start, 0) == 0 &&
        name.find_first_not_of("0123456789abcdef", start.size()) == start.size() + digits &&
        name.substr(start.size() + digits) == end)
      fs::remove(entry.path(), ignored);
  }
}

void PendingFile::commit() {
  if (!flush_to_disk(path_))
    throw SystemError(fmt::format("{}: cannot write the output: {}", target_.string(), std::strerror(errno)));
  keep_ = true;
  const auto give_up = [&](const std::string& cause) {
    fs::path kept = fs::path(path_).replace_extension(".kept");
    if (rename(path_.c_str(), kept.c_str()) != 0) kept = path_;
    throw SystemError(fmt::format("{}: {}; this run's output is kept as {}", target_.string(), cause, kept.string()));
  };
  // A link, unlike a rename, fails if another run has taken the name meanwhile. Not every file system has links.
  std::error_code ignored;
  if (!replace_ && link(path_.c_str(), target_.c_str()) == 0) {
    unlink(path_.c_str());
  } else if (!replace_ && fs::exists(target_, ignored)) {
    give_up("another program has written this file meanwhile");
  } else if (rename(path_.c_str(), target_.c_str()) != 0) {
    give_up(std::strerror(errno));
  }
  flush_to_disk(target_.has_parent_path() ? target_.parent_path() : ".");
}

}  // namespace mcmhd
