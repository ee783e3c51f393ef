// Needs the CMake target mcmhd::mpi.
#pragma once

#include <mpi.h>

#include <memory>

#include "mcmhd/communicator.hpp"

namespace mcmhd {

/// All its ranks must make it together, and destroy it together before MPI ends. It works on a duplicate, and calls MPI
/// only from the calling thread.
std::unique_ptr<Communicator> make_communicator(MPI_Comm ranks);

}  // namespace mcmhd
