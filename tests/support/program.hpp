// Runs the real program in a folder of its own, and reads its files.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <map>

#include "src/util/hdf5.hpp"

namespace mcmhd::test {

struct Exit {
  int status;
  std::string out, err;
};

class ProgramTest : public testing::Test {
 protected:
  ProgramTest();
  ~ProgramTest() override;

  /// Runs a shell command in the folder. `mcmhd` is on the path, and $C is the folder of the configs.
  Exit shell(const std::string& command) const;

  std::string path(const std::string& name) const { return (folder_ / "work" / name).string(); }
  void write(const std::string& name, const std::string& bytes) const;
  /// Of two results in the folder.
  std::vector<std::string> differences(const std::string& a, const std::string& b) const;
  /// Sorted.
  std::vector<std::string> files() const;

 private:
  std::filesystem::path folder_;
};

class StoredResult {
 public:
  explicit StoredResult(const std::string& path) : file_(h5::open_file(path)) {}

  bool has(const std::string& path) const;
  h5::Shape shape(const std::string& path) const;
  std::vector<double> operator[](const std::string& path) const;
  /// The path of the scale that is attached to each dimension.
  std::vector<std::string> scales(const std::string& path) const;
  double number(const std::string& attribute) const;
  std::string text(const std::string& attribute) const { return h5::text_attribute(file_, attribute); }

  /// The paths of the datasets and numeric attributes whose bits differ, or that only one file has.
  std::vector<std::string> differences(const StoredResult& other) const;

 private:
  h5::Handle open(const std::string& path) const { return h5::Handle(H5Dopen2(file_, path.c_str(), H5P_DEFAULT)); }

  std::map<std::string, std::vector<double>> numbers() const;

  h5::Handle file_;
};

}  // namespace mcmhd::test
