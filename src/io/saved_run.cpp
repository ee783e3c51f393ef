#include "src/io/saved_run.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "mcmhd/error.hpp"
#include "src/io/result_file.hpp"
#include "src/util/checksum.hpp"
#include "src/util/packed_integers.hpp"

namespace mcmhd {
namespace {

Index checksum_of(const Archive& state) {
  std::uint32_t sum = 0;
  state.for_each([&](const std::string& name, const auto& values) {
    sum = checksum(values.data(), values.size() * sizeof values[0], checksum(name, sum));
  });
  return sum;
}

/// Of the next `bytes` of the file.
std::string seal_for(std::istream& file, std::uintmax_t bytes) {
  return fmt::format("crc32 {:08x}\n", checksum(file, bytes));
}

void check_seal(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw SystemError(std::strerror(errno));
  const std::uintmax_t size = std::filesystem::file_size(path);
  std::string found = seal_for(file, 0);
  const std::string expected = seal_for(file, size - std::min<std::uintmax_t>(size, found.size()));
  if (!file.read(found.data(), static_cast<std::streamsize>(found.size())) || found != expected)
    throw SystemError("it is cut short, or its checksum is wrong");
}

/// For results that do not record it.
std::string command_of(hid_t file) {
  if (h5::has_object(file, "study")) return "study";
  const std::vector<double> numbers = h5::read_dataset(file, "sample");
  if (numbers.size() != 1) return "run";
  return numbers.front() < 0 ? "solve" : fmt::format("solve --sample {}", static_cast<Index>(numbers.front()));
}

Revision revision_of(hid_t file) {
  return {h5::has_attribute(file, "case_revision") ? static_cast<int>(h5::whole_attribute(file, "case_revision")) : 1};
}

SavedRun read(const std::filesystem::path& path) {
  const h5::Handle file = h5::open_file(path.string());
  const auto refuse_newer = [&](hid_t object, const std::string& attribute, Index known) {
    if (const Index version = h5::whole_attribute(object, attribute); version > known)
      throw InputError(fmt::format("{}: its {} is {}, and this mcmhd knows {}; use a newer one", path.string(),
                                   attribute, version, known));
  };
  refuse_newer(file, "format_version", ResultFile::format_version);
  if (h5::has_attribute(file, "case_revision")) refuse_newer(file, "case_revision", Revision::newest);
  SavedRun saved;
  saved.command = h5::has_attribute(file, "command") ? h5::text_attribute(file, "command") : command_of(file);
  saved.toml = h5::text_attribute(file, "case");
  saved.version = h5::text_attribute(file, "version");
  saved.backend = h5::text_attribute(file, "backend");
  saved.complete = h5::whole_attribute(file, "complete") != 0;
  saved.predates_warnings = !h5::has_attribute(file, "warnings");
  if (!saved.predates_warnings) {
    saved.warnings = read_warnings(file);
    saved.ended_early = h5::whole_attribute(file, "ended_early") != 0;
    saved.overflowed = h5::whole_attribute(file, "overflowed") != 0;
  }
  if (h5::has_attribute(file, "scheme_revision")) saved.scheme_revision = h5::whole_attribute(file, "scheme_revision");
  saved.has_mesh_error = h5::has_attribute(file, "mesh_error_samples");
  saved.samples = h5::whole_attribute(file, "samples");
  for (const char* group : {"/", "/study/statistical", "/study/total"}) {
    if (h5::has_object(file, group))
      saved.failed += h5::whole_attribute(h5::open_object(file, group), "failed_samples");
  }
  if (h5::has_object(file, "data")) {
    const h5::Handle data = h5::open_object(file, "data");
    for (const std::string& name : h5::members(data)) {
      saved.data_checksums[name] = revision_of(file).checksums_values()
                                       ? h5::text_attribute(data, name)
                                       : h5::text_attribute(h5::open_object(data, name), "checksum");
    }
  }
  if (!h5::has_object(file, "resume")) return saved;

  const h5::Handle group = h5::open_object(file, "resume");
  refuse_newer(group, "resume_version", SavedRun::resume_version);
  if (!saved.predates_warnings) saved.warnings_of_samples = read_warnings(group);
  saved.state_version = h5::whole_attribute(group, "resume_version");
  for (const std::string& name : h5::members(group)) {
    if (h5::holds_integers(group, name)) {
      saved.state.integers[boost::replace_all_copy(name, ".", "/")] =
          saved.state_version < 3 ? h5::read_dataset<std::int64_t>(group, name)
                                  : unpacked(h5::read_dataset<std::int8_t>(group, name));
    } else {
      saved.state.entries[boost::replace_all_copy(name, ".", "/")] = h5::read_dataset(group, name);
    }
  }
  if (h5::whole_attribute(group, "checksum") != checksum_of(saved.state))
    throw SystemError("the checksum of /resume is wrong");
  return saved;
}

}  // namespace

void write_state(hid_t file, const std::string& command, const Archive& state,
                 const std::vector<std::string>& warnings_of_samples) {
  h5::set_attribute(file, "command", command);
  if (state.empty()) return;
  const auto path_of = [](const std::string& name) { return "resume/" + boost::replace_all_copy(name, "/", "."); };
  for (const auto& [name, values] : state.entries) h5::write_list(file, path_of(name), values).close();
  for (const auto& [name, values] : state.integers) h5::write_list(file, path_of(name), packed(values)).close();
  const h5::Handle group = h5::open_object(file, "resume");
  h5::set_attribute(group, "resume_version", SavedRun::resume_version);
  h5::set_attribute(group, "checksum", checksum_of(state));
  write_warnings(group, warnings_of_samples);
}

void seal(const std::filesystem::path& path) {
  std::ifstream written(path, std::ios::binary);
  const std::string text = seal_for(written, std::filesystem::file_size(path));
  if (!written || !(std::ofstream(path, std::ios::binary | std::ios::app) << text << std::flush))
    throw SystemError(std::strerror(errno));
}

std::optional<Revision> read_revision(const std::filesystem::path& path, bool is_checkpoint) {
  try {
    if (is_checkpoint) check_seal(path);
    const Revision revision = revision_of(h5::open_file(path.string()));
    return revision.number <= Revision::newest ? std::optional(revision) : std::nullopt;
  } catch (const std::runtime_error&) {
    // read_saved_run gives the cause.
    return std::nullopt;
  }
}

SavedRun read_saved_run(const std::filesystem::path& path, bool is_checkpoint) {
  try {
    // HDF5 is not safe on damaged files, so the seal comes first.
    if (is_checkpoint) check_seal(path);
    return read(path);
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError(fmt::format(
        "{}: {} ({}); --force in place of --resume starts afresh", path.string(),
        is_checkpoint ? "the checkpoint is damaged" : "the file is damaged, or is no mcmhd result", error.what()));
  }
}

}  // namespace mcmhd
