// A value that is one of several types, for device code, which has no std::variant.
#pragma once

#include <type_traits>

#include "kernels/base/attributes.hpp"

namespace mcmhd {

/// A source or a sink that is one of several kinds derives from this, and has visit(use).
struct SeveralKinds {};

/// Calls use(kind) with the kind that a source or a sink holds, or with the object itself if it has only one.
template <class Given, class Use>
MCMHD_INLINE void visit_kind(const Given& given, const Use& use) {
  if constexpr (std::is_base_of_v<SeveralKinds, Given>) {
    given.visit(use);
  } else {
    use(given);
  }
}

}  // namespace mcmhd
