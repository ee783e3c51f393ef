// The stand-in for libcudart: one A100, on which every call is finished when it returns.
// A call that is missing here ends the program with the loader's "undefined symbol".
#include <utility>

#include "tests/gpu/interpreter/launch.hpp"

using namespace mcmhd::ptx;

namespace {

constexpr size_t device_bytes = 40ull << 30;

Function& kernel_at(const void* host_address) {
  load_program();
  const string& name = registered_kernels[host_address];
  if (!kernels.count(name)) unsupported("kernel without PTX: " + name);
  return *kernels[name];
}

char* variable_at(const void* host_address) {
  load_program();
  const string& name = registered_variables[host_address];
  if (!variable_addresses.count(name)) unsupported("variable without PTX: " + name);
  return pointer_to<char>(variable_addresses[name]);
}

// The state of the bytes that a copy touches; null if they are the host's.
u8* state_of(const void* p, size_t n) {
  const u64 address = reinterpret_cast<u64>(p);
  if (!global.holds(address)) return nullptr;
  u8* state = global.state + (address - global.base);
  if (memchr(state, Byte::outside, n))
    stop(status_fault, "ERROR out-of-bounds copy of " + to_string(n) + " bytes at " + describe(address));
  return state;
}

cudaError_t copy(void* to, const void* from, size_t n) {
  if (!n) return cudaSuccess;
  u8 *to_state = state_of(to, n), *from_state = state_of(from, n);
  if (to_state) {
    const bool is_header = !from_state && n == header_bytes && global.allocations.count(u64(to) - global.base) &&
                           !view_label(from).empty();
    from_state ? memmove(to_state, from_state, n) : memset(to_state, is_header ? Byte::header : Byte::set, n);
  } else if (from_state && memchr(from_state, Byte::unset, n) && !timed) {
    stop(status_fault, "ERROR download of uninitialised bytes from " + describe(u64(from)));
  }
  memmove(to_state ? global.at(u64(to)) : to, from_state ? global.at(u64(from)) : from, n);
  return cudaSuccess;
}

template <class T, class Value>
cudaError_t give(T* to, Value value) {
  if constexpr (std::is_pointer_v<T>) {
    *to = pointer_to<std::remove_pointer_t<T>>(u64(value));
  } else {
    *to = static_cast<T>(value);
  }
  return cudaSuccess;
}

struct {
  dim3 grid, block;
  size_t shared_bytes;
  void* stream;
} configuration;

// The times that the host has waited for launches, which leaves a real device without work.
long waits = 0;
bool has_launched = false;

cudaError_t wait_for_device() {
  waits += std::exchange(has_launched, false) ? 1 : 0;
  return cudaSuccess;
}

// A line with the waits, and then one for each kernel of the program: its launches, and its name.
void write_counts(const char* path) {
  std::ofstream file(path);
  file << waits << '\n';
  for (const auto& [name, kernel] : kernels)
    file << (totals.count(kernel) ? totals[kernel].launches : 0) << ' ' << demangled(name) << '\n';
}

// Outlived by the globals, but not by the static variables of functions, so it must not decode anything.
// A process that has launched nothing, such as a child, says nothing.
struct FinalReport {
  ~FinalReport() {
    if (totals.empty()) return;
    long launches = 0;
    for (const auto& entry : totals) launches += entry.second.launches;
    list_findings("note:", notes);
    fprintf(stderr, "interpreter: no errors in %ld launches, %.3g warp instructions; %zu notes\n", launches,
            earlier_instructions, notes.size());
    if (timed) print_model();
    if (const char* path = getenv("MCMHD_INTERPRET_COUNTS")) write_counts(path);
  }
} final_report;

}  // namespace

extern "C" {

// ---- What the code that nvcc generates calls

void** __cudaRegisterFatBinary(void*) { return new void*; }
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
char __cudaInitModule(void**) { return 1; }
void __cudaRegisterFunction(void**, const char* host, char*, const char* name, int, void*, void*, void*, void*, int*) {
  registered_kernels[host] = name;
}
void __cudaRegisterVar(void**, char* host, char*, const char* name, int, size_t, int, int) {
  registered_variables[host] = name;
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes, void* stream) {
  configuration = {grid, block, shared_bytes, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes, void** stream) {
  *grid = configuration.grid;
  *block = configuration.block;
  *shared_bytes = configuration.shared_bytes;
  return give(stream, configuration.stream);
}

cudaError_t __cudaGetKernel(cudaKernel_t* kernel, const void* host) { return give(kernel, host); }

cudaError_t __cudaLaunchKernel(cudaKernel_t f, dim3 grid, dim3 block, void** arguments, size_t bytes, cudaStream_t) {
  return cudaLaunchKernel(f, grid, block, arguments, bytes, nullptr);
}

// ---- Kernels

cudaError_t cudaLaunchKernel(const void* f, dim3 grid, dim3 block, void** args, size_t sharedMem, cudaStream_t) {
  launch(kernel_at(f), grid, block, args, sharedMem);
  has_launched = true;
  return cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* a, const void* func) {
  const Function& f = kernel_at(func);
  *a = {};
  a->numRegs = f.hardware_registers;
  a->localSizeBytes = f.stack;
  a->sharedSizeBytes = f.static_shared;
  a->maxThreadsPerBlock = max_threads(f);
  a->maxDynamicSharedSizeBytes = max_dynamic_shared(f);
  a->ptxVersion = a->binaryVersion = 80;
  return cudaSuccess;
}

cudaError_t cudaFuncSetAttribute(const void* func, cudaFuncAttribute attribute, int value) {
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize) return cudaSuccess;
  Function& f = kernel_at(func);
  if (value < 0 || u64(value) + f.static_shared > max_shared) return cudaErrorInvalidValue;
  return give(&f.max_dynamic_shared, value);
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* f, int blockSize,
                                                                   size_t dynamicSMemSize, unsigned) {
  return give(blocks, teams_per_sm(kernel_at(f), blockSize, int(dynamicSMemSize)));
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* f, int blockSize,
                                                          size_t dynamicSMemSize) {
  return give(blocks, teams_per_sm(kernel_at(f), blockSize, int(dynamicSMemSize)));
}

// ---- The device

cudaError_t cudaGetDeviceCount(int* count) { return open_memory(), give(count, 1); }
cudaError_t cudaGetDevice(int* device) { return give(device, 0); }
cudaError_t cudaDeviceGetLimit(size_t* value, cudaLimit) { return give(value, 1024); }
cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  *total = device_bytes;
  return give(free, device_bytes - (500 << 20));
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* p, int) {
  *p = {};
  strcpy(p->name, "PTX interpreter as A100");
  p->major = 8;
  p->totalGlobalMem = device_bytes;
  p->totalConstMem = 65536;
  p->l2CacheSize = 40 << 20;
  p->sharedMemPerBlock = 49152;
  p->sharedMemPerBlockOptin = max_shared;
  p->sharedMemPerMultiprocessor = shared_per_sm;
  p->reservedSharedMemPerBlock = reserved_shared;
  p->regsPerBlock = p->regsPerMultiprocessor = registers_per_sm;
  p->warpSize = 32;
  p->maxThreadsPerBlock = p->maxThreadsDim[0] = p->maxThreadsDim[1] = 1024;
  p->maxThreadsDim[2] = 64;
  p->maxGridSize[0] = 2147483647;
  p->maxGridSize[1] = p->maxGridSize[2] = 65535;
  p->multiProcessorCount = multiprocessors;
  p->maxThreadsPerMultiProcessor = 2048;
  p->maxBlocksPerMultiProcessor = 32;
  p->unifiedAddressing = 1;
  return cudaSuccess;
}

// ---- Memory. Managed memory is treated as pinned host memory.

cudaError_t cudaMalloc(void** devPtr, size_t size) {
  return open_memory(), give(devPtr, size ? global.allocate(size, page) : 0);
}

cudaError_t cudaFree(void* devPtr) {
  if (!devPtr || pinned.count(u64(devPtr))) return cudaFreeHost(devPtr);
  const u64 offset = u64(devPtr) - global.base;
  if (!global.allocations.count(offset)) stop(status_fault, "ERROR cudaFree of what is not allocated");
  const u64 n = round_up(global.allocations[offset], page);
  madvise(global.state + offset, n, MADV_DONTNEED);  // Zero is Byte::outside.
  madvise(global.bytes + offset, n, MADV_DONTNEED);
  madvise(global.history + offset / 4, n / 4 * sizeof(History), MADV_DONTNEED);
  global.allocations.erase(offset);
  return cudaSuccess;
}

cudaError_t cudaHostAlloc(void** p, size_t size, unsigned) {
  *p = aligned_alloc(256, round_up(size, 256));
  pinned[u64(*p)] = size;
  return cudaSuccess;
}

cudaError_t cudaMallocHost(void** p, size_t size) { return cudaHostAlloc(p, size, 0); }
cudaError_t cudaMallocManaged(void** devPtr, size_t size, unsigned) { return cudaHostAlloc(devPtr, size, 0); }
cudaError_t cudaFreeHost(void* p) { return pinned.erase(u64(p)), free(p), cudaSuccess; }
cudaError_t cudaMemcpy(void* dst, const void* src, size_t count, cudaMemcpyKind) {
  wait_for_device();
  return copy(dst, src, count);
}
cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind, cudaStream_t) {
  return copy(dst, src, count);
}
cudaError_t cudaMemcpyToSymbol(const void* symbol, const void* src, size_t count, size_t offset, cudaMemcpyKind) {
  wait_for_device();
  return copy(variable_at(symbol) + offset, src, count);
}
cudaError_t cudaMemcpyToSymbolAsync(const void* symbol, const void* src, size_t count, size_t offset, cudaMemcpyKind,
                                    cudaStream_t) {
  return copy(variable_at(symbol) + offset, src, count);
}
cudaError_t cudaMemcpyFromSymbol(void* dst, const void* symbol, size_t count, size_t offset, cudaMemcpyKind) {
  return copy(dst, variable_at(symbol) + offset, count);
}
cudaError_t cudaMemset(void* devPtr, int value, size_t count) {
  return copy(devPtr, vector<u8>(count, value).data(), count);
}
cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t) {
  return cudaMemset(devPtr, value, count);
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* a, const void* p) {
  *a = {};
  return give(&a->type, global.holds(u64(p)) ? cudaMemoryTypeDevice : cudaMemoryTypeUnregistered);
}

cudaError_t cudaDeviceSynchronize() { return wait_for_device(); }
cudaError_t cudaStreamSynchronize(cudaStream_t) { return wait_for_device(); }
cudaError_t cudaEventSynchronize(cudaEvent_t) { return wait_for_device(); }

// ---- Calls that have nothing to do. An error of the device has ended the program before it can be asked for.

const char* cudaGetErrorString(cudaError_t error) { return error ? "error in the stand-in" : "no error"; }
const char* cudaGetErrorName(cudaError_t error) { return cudaGetErrorString(error); }
cudaError_t cudaEventCreate(cudaEvent_t* event) { return give(event, 8ul); }
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) { return give(event, 8ul); }
cudaError_t cudaStreamCreate(cudaStream_t* stream) { return give(stream, 8ul); }
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) { return give(stream, 8ul); }
cudaError_t cudaGetLastError() { return cudaSuccess; }
cudaError_t cudaPeekAtLastError() { return cudaSuccess; }
cudaError_t cudaSetDevice(int) { return cudaSuccess; }
cudaError_t cudaStreamWaitEvent(cudaStream_t, cudaEvent_t, unsigned) { return cudaSuccess; }
cudaError_t cudaStreamDestroy(cudaStream_t) { return cudaSuccess; }
cudaError_t cudaEventRecord(cudaEvent_t, cudaStream_t) { return cudaSuccess; }
cudaError_t cudaEventDestroy(cudaEvent_t) { return cudaSuccess; }
cudaError_t cudaDeviceSetCacheConfig(cudaFuncCache) { return cudaSuccess; }
cudaError_t cudaFuncSetCacheConfig(const void*, cudaFuncCache) { return cudaSuccess; }
cudaError_t cudaDeviceSetLimit(cudaLimit, size_t) { return cudaSuccess; }

}  // extern "C"
