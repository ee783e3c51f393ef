// Small dense linear algebra by one thread of a kernel, on Kokkos Kernels.
#pragma once

#include <KokkosBatched_ApplyGivens_Serial_Internal.hpp>
#include <KokkosBatched_Gemm_Decl.hpp>
#include <KokkosBatched_Givens_Serial_Internal.hpp>
#include <KokkosBatched_LU_Decl.hpp>
#include <KokkosBatched_LU_Serial_Impl.hpp>
#include <KokkosBatched_Trsv_Decl.hpp>

#include "kernels/base/backend.hpp"

namespace mcmhd {

/// A dense view only points to its numbers, wherever those lie.
template <class Data, class Layout>
using DenseView = Kokkos::View<Data, Layout, Kokkos::AnonymousSpace, Kokkos::MemoryUnmanaged>;
using DenseMatrix = DenseView<double**, Kokkos::LayoutStride>;
using DenseVector = DenseView<double*, Kokkos::LayoutRight>;

/// The leading n by n block of a matrix whose columns lie `pitch` apart.
MCMHD_INLINE DenseMatrix leading_block(double* entries, int n, int pitch) {
  return DenseMatrix(entries, Kokkos::LayoutStride(n, 1, n, pitch));
}

/// b = U^-1 b, where U is the matrix's upper triangle.
MCMHD_INLINE void solve_upper_triangle(const DenseMatrix& matrix, double* b) {
  using namespace KokkosBatched;
  SerialTrsv<Uplo::Upper, Trans::NoTranspose, Diag::NonUnit, Algo::Trsv::Unblocked>::invoke(
      1.0, matrix, DenseVector(b, matrix.extent(0)));
}

/// b = A^-1 b, by LU factors that overwrite A. There is no pivoting, so A should be positive definite.
MCMHD_INLINE void solve_by_lu(const DenseMatrix& matrix, double* b) {
  using namespace KokkosBatched;
  SerialLU<Algo::LU::Unblocked>::invoke(matrix);
  SerialTrsv<Uplo::Lower, Trans::NoTranspose, Diag::Unit, Algo::Trsv::Unblocked>::invoke(
      1.0, matrix, DenseVector(b, matrix.extent(0)));
  solve_upper_triangle(matrix, b);
}

/// The sum of a matrix's rows, each times its factor. The rows have `Length` entries, and lie `pitch` apart.
template <int Length>
MCMHD_INLINE Array<double, Length> combine_rows(const double* factors, const double* rows, int count, int pitch) {
  using namespace KokkosBatched;
  using Given = DenseView<const double**, Kokkos::LayoutStride>;
  Array<double, Length> sum;
  SerialGemm<Trans::NoTranspose, Trans::NoTranspose, Algo::Gemm::Unblocked>::invoke(
      1.0, Given(factors, Kokkos::LayoutStride(1, count, count, 1)),
      Given(rows, Kokkos::LayoutStride(count, pitch, Length, 1)), 0.0,
      DenseView<double[1][Length], Kokkos::LayoutRight>(sum.entries));
  return sum;
}

/// A rotation in the plane of two entries. Kokkos Kernels has public ones only as kernels of their own.
class GivensRotation {
 public:
  /// Becomes the rotation that turns (upper, lower) into (r, 0), and returns r.
  MCMHD_INLINE double eliminate(double upper, double lower) {
    Kokkos::pair<double, double> found;
    double r = 0;
    KokkosBatched::SerialGivensInternal::invoke(upper, lower, &found, &r);
    cosine_ = found.first;
    sine_ = found.second;
    return r;
  }

  MCMHD_INLINE void apply(double& upper, double& lower) const { turn(-sine_, upper, lower); }
  MCMHD_INLINE void undo(double& upper, double& lower) const { turn(sine_, upper, lower); }

 private:
  MCMHD_INLINE void turn(double sine, double& upper, double& lower) const {
    KokkosBatched::SerialApplyLeftGivensInternal::invoke(Kokkos::pair<double, double>(cosine_, sine), 1, &upper, 1,
                                                         &lower, 1);
  }

  double cosine_, sine_;
};

}  // namespace mcmhd
