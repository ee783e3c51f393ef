#include <gtest/gtest.h>

#include <optional>

#include "mcmhd/runtime.hpp"

namespace {

/// Listing the tests then needs no device.
class WithRuntime : public testing::Environment {
  void SetUp() override { runtime_.emplace(std::vector<std::string>{"--kokkos-disable-warnings"}); }
  void TearDown() override { runtime_.reset(); }

  std::optional<mcmhd::Runtime> runtime_;
};

}  // namespace

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  testing::AddGlobalTestEnvironment(new WithRuntime);
  return RUN_ALL_TESTS();
}
