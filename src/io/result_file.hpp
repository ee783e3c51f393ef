// Writes the layout of docs/result-file.md.
#pragma once

#include <functional>

#include "src/io/scaled_datasets.hpp"
#include "src/statistics/pass.hpp"
#include "src/util/hdf5.hpp"
#include "src/util/pending_file.hpp"

namespace mcmhd {

/// The attribute `warnings`: one text, in which each starts a line, and its further lines are indented.
void write_warnings(hid_t object, const std::vector<std::string>& warnings);
std::vector<std::string> read_warnings(hid_t object);

class ResultFile {
 public:
  static constexpr std::int64_t format_version = 1;

  /// Refuses an output that cannot be written, or has no room for `bytes`.
  static void check_room(const std::filesystem::path& path, bool replace, double bytes);

  /// Writes all but the stream, which only a complete result has.
  ResultFile(const std::filesystem::path& path, bool replace, const Job& job, const Result& result, bool complete,
             const std::vector<std::string>& warnings);

  /// The kept fields and histories of some samples, in any order.
  void write_samples(const BatchResult& batch);

  /// Lets the caller add to the file.
  void add(const std::function<void(hid_t)>& write) {
    naming_the_file([&] { write(file_); });
  }

  /// Gives the file its name, after `last_touch` has had its path.
  void commit(const std::function<void(const std::filesystem::path&)>& last_touch = {});

 private:
  void naming_the_file(const std::function<void()>& write);

  void write_attributes(const Summary& summary, bool complete);
  void write_scales(const std::vector<Index>& samples);
  void write_spectra(const Result& result);
  void write_draws(const Result& result);
  void create_streamed_datasets();
  void write_statistics(const Result& result);
  void write_sample_records(const Result& result);

  const Job& job_;
  std::string name_;
  PendingFile pending_;
  h5::NewFile file_;
  ScaledDatasets out_{file_, job_.problem.grid.dim};
  std::vector<h5::Handle> fields_, history_;
};

}  // namespace mcmhd
