# shellcheck shell=bash
# What this machine has of CUDA.

has_nvidia_gpu() { nvidia-smi -L 2>/dev/null | grep -q '^GPU'; }

cuda_headers() {
  local folder
  folder=$(nvcc --dryrun -c -x cu /dev/null 2>&1 | sed -n 's/^#\$ INCLUDES="-I\([^"]*\)".*/\1/p')
  echo "${folder:-/usr/include}"
}
