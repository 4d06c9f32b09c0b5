#include "base/kernels.h"

const kernels *kernels_choose(sge_kernel kernel) {
  const kernels *fast = kernel == SGE_KERNEL_PORTABLE ? NULL : kernels_avx2();
  return fast || kernel == SGE_KERNEL_AVX2 ? fast : kernels_portable();
}
