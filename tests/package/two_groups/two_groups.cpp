// A caller with its own MPI: the even and the odd ranks each run the case, with seeds 0 and 1, and then extend it.
#include <cstdio>
#include <mcmhd/mcmhd.hpp>
#include <mcmhd/mpi.hpp>

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm half = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
  {
    const auto ranks = mcmhd::make_communicator(half);
    const mcmhd::Runtime runtime({"--kokkos-disable-warnings"}, ranks.get());
    const std::string seed = std::to_string(rank % 2);
    const auto given = mcmhd::Case::load(argv[1], {{"mesh.cells", "[8, 8]"}, {"sampling.seed", seed}});
    mcmhd::RunOptions options;
    options.communicator = ranks.get();
    options.output = "seed_" + seed + ".h5";
    options.resume = true;
    mcmhd::run(given.with({{"sampling.samples", "7"}}), options);
    const mcmhd::Summary summary = mcmhd::run(given, options).summary;
    if (ranks->rank == 0)
      std::printf("%d ranks, %d earlier samples\n", summary.ranks, static_cast<int>(summary.earlier_samples));
  }
  MPI_Comm_free(&half);
  return MPI_Finalize();
} catch (const std::exception& error) {
  static_cast<void>(std::fprintf(stderr, "%s\n", error.what()));
  return 1;
}
