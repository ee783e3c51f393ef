// Small kernels, right and wrong, for test_interpreter.py. The argument names the case.
#include <cmath>
#include <cstdio>
#include <string>

constexpr int n = 128;
constexpr unsigned whole = ~0u;

__global__ void mirror(float* out, bool wait) {
  __shared__ float row[n];
  row[threadIdx.x] = threadIdx.x;
  if (wait) __syncthreads();
  out[threadIdx.x] = row[n - 1 - threadIdx.x];
}

// Lanes swap with a neighbour (across = 1), or with another warp (across = 32), which __syncwarp does not cover.
__global__ void swap_lanes(float* out, bool wait, int across) {
  __shared__ volatile float row[n];
  row[threadIdx.x] = threadIdx.x;
  if (wait) __syncwarp();
  const float other = row[threadIdx.x ^ across];
  if (wait) __syncwarp();
  row[threadIdx.x] = other;
  out[threadIdx.x] = row[threadIdx.x];
}

__global__ void fill(float* out, int shift) { out[threadIdx.x + shift] = threadIdx.x + blockIdx.x; }

__global__ void vectors(const float4* __restrict__ in, double2* out) {
  const float4 v = __ldg(in + threadIdx.x);
  out[threadIdx.x] = {v.x + 2 * v.y, v.z - 3 * v.w};
}

__global__ void collectives(int* out) {
  const int t = threadIdx.x;
  int* mine = out + 8 * t;
  mine[0] = __shfl_xor_sync(whole, t, 5);
  mine[1] = __shfl_up_sync(whole, t, 3, 16);
  mine[2] = __shfl_down_sync(whole, t, 2, 8);
  mine[3] = __shfl_sync(whole, t, 7);
  mine[4] = __ballot_sync(whole, t % 4 == 1);
  mine[5] = __reduce_add_sync(whole, t) + __reduce_min_sync(whole, -t);
  mine[6] = __any_sync(whole, t == 40) + 2 * __all_sync(whole, t < 50);
  mine[7] = __syncthreads_count(t % 3 == 0);
}

__global__ void functions(float* out) {
  const float x = 0.5f + threadIdx.x;
  out[threadIdx.x] = __expf(-x) + __log2f(x) + rsqrtf(x) + __sinf(x) + 2 * __cosf(x) + __fdividef(1, x) +
                     __powf(x, 0.3f) + pow(double(x), 0.7) + sin(1e6 * x);
}

__global__ void large_shared(float* out, int words) {
  extern __shared__ float rows[];
  rows[words - 1 - threadIdx.x] = threadIdx.x;
  __syncthreads();
  out[threadIdx.x] = rows[words - n + threadIdx.x];
}

// The last block to finish adds up the parts.
__global__ void last_block(float* parts, unsigned* done, bool fence) {
  parts[1 + blockIdx.x] = blockIdx.x + 1000;
  if (fence) __threadfence();
  if (atomicInc(done, gridDim.x - 1) != gridDim.x - 1) return;
  float sum = 0;
  for (int b = 0; b < gridDim.x; ++b) sum += parts[1 + b];
  parts[0] = sum;
}

__global__ void add_atomically(float* out) { atomicAdd(out, float(threadIdx.x)); }

__global__ void some_wait(float* out, int waiting) {
  if (threadIdx.x < waiting) __syncthreads();
  out[threadIdx.x] = 0;
}

__global__ void some_shuffle(int* out) {
  int value = threadIdx.x;
  if (threadIdx.x < 7) value = __shfl_down_sync(whole, value, 1);
  out[threadIdx.x] = value;
}

__global__ void unknown(int* out) { out[threadIdx.x] = __match_any_sync(whole, threadIdx.x); }

__global__ void stream(const double2* __restrict__ in, double2* out) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  out[i] = in[i];
}

template <class T>
T* allocate(int count) {
  T* p;
  cudaMalloc(&p, count * sizeof(T));
  return p;
}

int failures = 0;

template <class T, class Expected>
void expect(const char* what, const T* device, int count, Expected expected) {
  T found[8 * n];
  cudaMemcpy(found, device, count * sizeof(T), cudaMemcpyDeviceToHost);
  for (int i = 0; i < count; ++i) {
    const double wanted = expected(i);
    if (std::abs(found[i] - wanted) <= (std::is_integral_v<T> ? 0 : 1e-5 * (1 + std::abs(wanted)))) continue;
    printf("wrong: %s[%d] is %g, not %g\n", what, i, double(found[i]), wanted);
    ++failures;
    return;
  }
}

int collective_result(int i) {
  const int t = i / 8, warp = t / 32 * 32;
  const int results[] = {t ^ 5,      t % 16 < 3 ? t : t - 3,        t % 8 > 5 ? t : t + 2,          warp + 7,
                         0x22222222, 32 * warp + 496 - (warp + 31), (warp == 32) + 2 * (warp == 0), 43};
  return results[i % 8];
}

void correct(float* a, int* integers) {
  mirror<<<1, n>>>(a, true);
  expect("mirror", a, n, [](int i) { return n - 1 - i; });
  swap_lanes<<<1, n>>>(a, true, 1);
  expect("swap", a, n, [](int i) { return i ^ 1; });
  fill<<<1, n>>>(a, 0);
  double* pairs = allocate<double>(n / 2);
  vectors<<<1, n / 4>>>((float4*)a, (double2*)pairs);
  expect("vectors", pairs, n / 2, [](int i) { return i % 2 ? 2 * i - 3 * (2 * i + 1) : 2 * i + 2 * (2 * i + 1); });
  add_atomically<<<2, n>>>(a);
  expect("atomics", a, 1, [](int) { return n * (n - 1); });
  collectives<<<1, n>>>(integers);
  expect("collectives", integers, 8 * n, collective_result);
  functions<<<1, n>>>(a);
  expect("functions", a, n, [](int i) {
    const double x = 0.5 + i;
    return exp(-x) + log2(x) + 1 / sqrt(x) + sin(x) + 2 * cos(x) + 1 / x + pow(x, 0.3) + pow(x, 0.7) + sin(1e6 * x);
  });
  cudaFuncSetAttribute(large_shared, cudaFuncAttributeMaxDynamicSharedMemorySize, 160000);
  large_shared<<<1, n, 160000>>>(a, 40000);
  expect("large shared", a, n, [](int i) { return n - 1 - i; });
  cudaMemset(integers, 0, 4);
  last_block<<<10, 1>>>(a, (unsigned*)integers, true);
  expect("last block", a, 1, [](int) { return 10045; });
}

int main(int, char** argv) {
  const std::string name = argv[1];
  float* a = allocate<float>(n);
  int* integers = allocate<int>(8 * n);
  cudaMemset(integers, 0, 4);
  if (name == "correct") correct(a, integers);
  if (name == "own-status") return fill<<<1, n>>>(a, 0), 7;
  if (name == "shared-race") mirror<<<1, n>>>(a, false);
  if (name == "lane-race") swap_lanes<<<1, n>>>(a, false, 1);
  if (name == "warp-race") swap_lanes<<<1, n>>>(a, true, 32);
  if (name == "block-race") fill<<<2, n>>>(a, 0);
  if (name == "no-fence") last_block<<<10, 1>>>(a, (unsigned*)integers, false);
  if (name == "global-bounds") fill<<<1, n>>>(a, 1);
  if (name == "shared-bounds") large_shared<<<1, n, 4 * n>>>(a, n + 1);
  if (name == "too-much-shared") large_shared<<<1, n, 160000>>>(a, 40000);
  if (name == "lanes-diverge") some_wait<<<1, n>>>(a, 7);
  if (name == "warps-diverge") some_wait<<<1, n>>>(a, 64);
  if (name == "shuffle-diverges") some_shuffle<<<1, n>>>(integers);
  if (name == "host-access") return a[3];
  if (name == "unknown") unknown<<<1, n>>>(integers);
  if (name == "uninitialised") vectors<<<1, n / 4>>>((float4*)a, allocate<double2>(n / 4));
  if (name == "uninitialised-download") expect("unset", a, n, [](int) { return 0; });
  if (name == "stream") {
    double2* in = allocate<double2>(8 * n);
    cudaMemset(in, 0, 8 * n * sizeof(double2));
    stream<<<8, n>>>(in, allocate<double2>(8 * n));
    cudaDeviceSynchronize();
  }
  return failures;
}
