// What a checkpoint or a finished result holds for resuming: see docs/checkpoint-format.md.
#pragma once

#include <filesystem>
#include <optional>

#include "kernels/base/small.hpp"
#include "src/problem/revision.hpp"
#include "src/util/archive.hpp"
#include "src/util/hdf5.hpp"

namespace mcmhd {

struct SavedRun {
  static constexpr std::int64_t resume_version = 3;

  std::string command, toml, version, backend;
  bool complete = false, ended_early = false, overflowed = false;
  bool predates_warnings = false;  ///< It is from before they were kept, and before small signals were resolved
  std::vector<std::string> warnings, warnings_of_samples;
  std::map<std::string, std::string> data_checksums;  ///< Of the values or of the files, as its revision says
  Index samples = 0, failed = 0, scheme_revision = 1;
  bool has_mesh_error = false;
  Archive state;  ///< Empty if the file has none
  std::int64_t state_version = resume_version;
};

/// Adds the command and the state to a result file.
void write_state(hid_t file, const std::string& command, const Archive& state,
                 const std::vector<std::string>& warnings_of_samples);

/// Appends a checksum of the whole closed file.
void seal(const std::filesystem::path& path);

/// Nothing if the file cannot be read, or is of a revision that this program does not know.
std::optional<Revision> read_revision(const std::filesystem::path& path, bool is_checkpoint);

/// Throws InputError, naming the file, if it is damaged or is not ours.
SavedRun read_saved_run(const std::filesystem::path& path, bool is_checkpoint);

}  // namespace mcmhd
