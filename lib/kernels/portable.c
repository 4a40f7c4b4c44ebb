/* The compiler's generic vectors: SSE2 or NEON where there is one, and plain arithmetic elsewhere.
 */
typedef double part __attribute__((vector_size(16)));

#define part_widen(x) ((part){(x)[0], (x)[1]})
#define part_fma(a, b, c) ((a) * (b) + (c))
#define part_sum(x) ((x)[0] + (x)[1])
#define part_max(a, b) part_if_positive((a) - (b), a, b)
#define part_min(a, b) part_if_positive((a) - (b), b, a)
#define part_gather(x, at) ((part){(x)[(at)[0]], (x)[(at)[1]]})
#define part_window part_gather

#include "lib/kernels/limiter.h"
#include "lib/kernels/product.h"
#include "lib/kernels/triangular.h"

const afe_kernels afe_kernels_portable = {"portable",    {1, 1.5, 1.6},     term_kernel,
                                          panels_kernel, transposed_kernel, measure_kernel,
                                          apply_kernel};
