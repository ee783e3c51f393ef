#include "src/io/output_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "mcmhd/error.hpp"

namespace mcmhd {

OutputLock::OutputLock(std::filesystem::path path, const std::string& output) : path_(std::move(path)) {
  for (;;) {
    file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file_ < 0) throw InputError(output + ": cannot write the output: " + std::strerror(errno));
    held_ = flock(file_, LOCK_EX | LOCK_NB) == 0;
    if (!held_ && errno != EWOULDBLOCK) return;
    // Its last holder may have removed the file since we opened it.
    struct stat opened {
    }, named{};
    if (held_ && fstat(file_, &opened) == 0 && stat(path_.c_str(), &named) == 0 && opened.st_ino == named.st_ino)
      return;
    close(file_);
    if (!held_)
      throw InputError(output + ": another run is writing this output; wait for it, or choose another with -o");
  }
}

OutputLock::~OutputLock() {
  unlink(path_.c_str());
  close(file_);
}

}  // namespace mcmhd
