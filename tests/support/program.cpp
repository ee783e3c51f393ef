#include "tests/support/program.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>
#include <sys/wait.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "generated/paths.hpp"
#include "mcmhd/text.hpp"
#include "tests/support/runs.hpp"

namespace mcmhd::test {

namespace fs = std::filesystem;

ProgramTest::ProgramTest() {
  std::string pattern = (fs::temp_directory_path() / "mcmhd-test-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make a temporary folder");
  folder_ = pattern;
  fs::create_directory(folder_ / "work");
  fs::create_directory_symlink(source_path("configs"), folder_ / "configs");
}

ProgramTest::~ProgramTest() { fs::remove_all(folder_); }

Exit ProgramTest::shell(const std::string& command) const {
  const int status =
      std::system(fmt::format("cd {} && export PATH={}:\"$PATH\" C=../configs && ({}) </dev/null >../out 2>../err",
                              shell_word(path("")), shell_word(MCMHD_PROGRAM_DIR), command)
                      .c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(path("../out")), read_file(path("../err"))};
}

void ProgramTest::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
}

std::vector<std::string> ProgramTest::files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(path(""))) names.push_back(entry.path().filename().string());
  std::sort(names.begin(), names.end());
  return names;
}

std::vector<std::string> ProgramTest::differences(const std::string& a, const std::string& b) const {
  return StoredResult(path(a)).differences(StoredResult(path(b)));
}

bool StoredResult::has(const std::string& path) const { return h5::has_object(file_, path); }

h5::Shape StoredResult::shape(const std::string& path) const {
  const h5::Handle space(H5Dget_space(open(path)));
  h5::Shape extents(H5Sget_simple_extent_ndims(space));
  H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  return extents;
}

std::vector<double> StoredResult::operator[](const std::string& path) const { return h5::read_dataset(file_, path); }

std::vector<std::string> StoredResult::scales(const std::string& path) const {
  std::vector<std::string> names;
  const auto note = [](hid_t, unsigned, hid_t scale, void* list) {
    std::array<char, 256> name{};
    H5Iget_name(scale, name.data(), name.size());
    static_cast<std::vector<std::string>*>(list)->emplace_back(name.data());
    return herr_t{0};
  };
  for (unsigned dimension = 0; dimension < shape(path).size(); ++dimension)
    H5DSiterate_scales(open(path), dimension, nullptr, note, &names);
  return names;
}

double StoredResult::number(const std::string& attribute) const {
  double value = 0;
  EXPECT_GE(H5LTget_attribute_double(file_, "/", attribute.c_str(), &value), 0);
  return value;
}

std::map<std::string, std::vector<double>> StoredResult::numbers() const {
  std::map<std::string, std::vector<double>> all;
  for (const char* name : {"complete", "samples", "failed_samples", "mass_drift", "div_B_max"})
    all[name] = {number(name)};
  for (std::vector<std::string> groups{"/"}; !groups.empty();) {
    const std::string group = groups.back();
    groups.pop_back();
    for (const std::string& name : h5::members(h5::open_object(file_, group))) {
      if (H5Iget_type(h5::open_object(file_, group + name)) == H5I_GROUP) {
        groups.push_back(group + name + '/');
      } else {
        all[group + name] = (*this)[group + name];
      }
    }
  }
  return all;
}

std::vector<std::string> StoredResult::differences(const StoredResult& other) const {
  auto ours = numbers(), theirs = other.numbers();
  std::vector<std::string> paths;
  for (const auto& [name, values] : ours) {
    const auto twin = theirs.extract(name);
    const auto same_bits = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
    if (!twin || !std::equal(values.begin(), values.end(), twin.mapped().begin(), twin.mapped().end(), same_bits))
      paths.push_back(name);
  }
  for (const auto& [name, values] : theirs) paths.push_back(name);
  return paths;
}

}  // namespace mcmhd::test
