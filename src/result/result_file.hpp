// Writes the layout of docs/result-file.md.
#pragma once

#include <map>

#include "src/ensemble/job.hpp"
#include "src/result/hdf5.hpp"
#include "src/result/pending_file.hpp"
#include "src/study/error_table.hpp"

namespace mcmhd {

class ResultFile {
 public:
  static constexpr std::int64_t format_version = 1;

  /// Refuses an output that cannot be written or has no room for `bytes`.
  ResultFile(const std::filesystem::path& path, bool replace, const Job& job, double bytes);

  const std::filesystem::path& partial_path() const { return pending_.path(); }

  void write(const BatchOutput& output);

  /// `kind` is "statistical" or "total".
  void write(const std::string& kind, const ErrorTable& table);

  /// Writes the rest, gives the file its name, and puts an XDMF file beside it.
  void finish(const Result& result, Observer& observer);

 private:
  template <class Write>
  void naming_the_file(const Write& write);

  void write_attributes();
  void write_scales();
  void create_streamed_datasets();
  void write_statistics(const std::vector<Component>& components);
  void write_fractions_stopped(const std::vector<Fraction>& fractions);
  void write_sample_records(const Result& result);

  template <class T>
  void add_scale(const std::string& name, const std::string& path, const std::vector<T>& values);
  h5::Handle labelled(h5::Handle dataset, const std::vector<std::string>& dimensions) const;
  std::vector<std::string> dimensions_of(const Component& component) const;

  const Job& job_;
  std::string name_;
  PendingFile pending_;
  h5::Handle file_;
  std::map<std::string, h5::Handle> scales_;
  std::vector<h5::Handle> fields_, history_;
};

}  // namespace mcmhd
