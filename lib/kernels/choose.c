#include "lib/kernels/kernels.h"

#include <string.h>

/* The kernels of a name, or NULL if the build or the processor lacks them. */
static const afe_kernels *if_available(const char *name) {
#ifdef AFE_X86_KERNELS
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (strcmp(name, "avx512") == 0 && has_avx2 && __builtin_cpu_supports("avx512f")) {
        return &afe_kernels_avx512;
    }
    if (strcmp(name, "avx2") == 0 && has_avx2) {
        return &afe_kernels_avx2;
    }
#endif
#ifdef AFE_NEON_KERNELS
    if (strcmp(name, "neon") == 0) {
        return &afe_kernels_neon;
    }
#endif
    return strcmp(name, "portable") == 0 ? &afe_kernels_portable : NULL;
}

advfe_status afe_kernels_choose(const char *name, const afe_kernels **kernels) {
    static const char *const widest_first[] = {"avx512", "avx2", "neon", "portable"};
    bool is_allowed = !name || !*name;
    for (size_t k = 0; k < sizeof widest_first / sizeof *widest_first; k++) {
        is_allowed = is_allowed || strcmp(name, widest_first[k]) == 0;
        if (is_allowed && if_available(widest_first[k])) {
            *kernels = if_available(widest_first[k]);
            return ADVFE_OK;
        }
    }
    return AFE_FAIL(ADVFE_ERROR_ARGUMENT,
                    "ADVFE_KERNEL is \"%s\"; unset it, or use avx512, avx2, neon or portable",
                    name);
}
