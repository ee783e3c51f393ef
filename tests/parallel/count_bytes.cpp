// Linked into a copy of the program. Through MPI's profiling interface, each rank prints its bytes and CPU time.
#include <mpi.h>

#include <cstdio>
#include <ctime>

namespace {

long long sent = 0, received = 0;

long long bytes(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return static_cast<long long>(count) * size;
}

}  // namespace

int MPI_Isend(const void* buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request* request) {
  sent += bytes(count, datatype);
  return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Irecv(void* buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm, MPI_Request* request) {
  received += bytes(count, datatype);
  return PMPI_Irecv(buf, count, datatype, source, tag, comm, request);
}

int MPI_Finalize() {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const double seconds = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  static_cast<void>(
      std::fprintf(stderr, "rank %d: %.3f s, bytes: %lld sent, %lld received\n", rank, seconds, sent, received));
  return PMPI_Finalize();
}
