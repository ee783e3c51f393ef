#include "src/util/archive.hpp"

#include <gmock/gmock.h>

#include <array>

namespace mcmhd::test {
namespace {

using testing::ElementsAre;

/// A record whose array had three entries when its format was released.
template <std::size_t Size>
struct RecordWithArray {
  std::array<double, Size> values{};
  int after = 0;

  template <class Visit>
  void fields(Visit& visit) {
    visit(first_entries<3>(values), after, entries_beyond<3>(values));
  }
};

template <std::size_t To, std::size_t From>
RecordWithArray<To> read_as(const RecordWithArray<From>& written) {
  Archive archive;
  archive.put("record", written, 99);
  RecordWithArray<To> read;
  int next = 0;
  archive.get("record", read, next);
  EXPECT_EQ(read.after, written.after);
  EXPECT_EQ(next, 99);
  return read;
}

TEST(Archive, ReadsARecordWhoseArrayHasChangedItsSize) {
  const RecordWithArray<3> released{{1, 2, 3}, 7};
  const RecordWithArray<5> grown{{1, 2, 3, 4, 5}, 7};
  EXPECT_THAT(read_as<5>(released).values, ElementsAre(1, 2, 3, 0, 0));
  EXPECT_THAT(read_as<2>(released).values, ElementsAre(1, 2));
  EXPECT_THAT(read_as<5>(grown).values, ElementsAre(1, 2, 3, 4, 5));
  EXPECT_THAT(read_as<4>(grown).values, ElementsAre(1, 2, 3, 4));
}

TEST(Archive, ReadsARecordThatEndsBeforeItsFurtherEntries) {
  Archive archive;
  archive.entries["record"] = {4, 1, 2, 3, 7};
  RecordWithArray<4> read{{0, 0, 0, 8}};
  archive.get("record", read);
  EXPECT_THAT(read.values, ElementsAre(1, 2, 3, 8));
  EXPECT_EQ(read.after, 7);
}

}  // namespace
}  // namespace mcmhd::test
