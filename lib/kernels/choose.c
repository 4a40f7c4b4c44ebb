#include "lib/kernels/kernels.h"

#include <string.h>

advfe_status afe_kernels_choose(const char *name, const afe_kernels **kernels) {
    const bool avx512 = !name || !*name || strcmp(name, "avx512") == 0;
    const bool avx2 = avx512 || strcmp(name, "avx2") == 0;
    if (!avx2 && strcmp(name, "portable") != 0) {
        return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                        "ADVFE_KERNEL is \"%s\"; unset it, or use avx512, avx2 or portable", name);
    }
    *kernels = &afe_kernels_portable;
#ifdef AFE_X86_KERNELS
    if (avx2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        *kernels =
            avx512 && __builtin_cpu_supports("avx512f") ? &afe_kernels_avx512 : &afe_kernels_avx2;
    }
#endif
    return ADVFE_OK;
}
