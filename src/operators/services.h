/* What libadvfe-petsc needs of the internals. libadvfe exports its public API alone and keeps the
 * one error message, so the other library finds these functions through any operators handle. */
#ifndef AFE_SERVICES_H
#define AFE_SERVICES_H

#include "src/operators/algebra.h"

#include <advfe/version.h>

/* Tells apart builds whose structs differ, even within one version. */
#define AFE_BUILD_STAMP                                                                            \
    (sizeof(advfe_operators) ^ sizeof(afe_algebra) << 12 ^ sizeof(afe_backend) << 22 ^             \
     sizeof(afe_services) << 24)

typedef struct afe_services {
    /* These three stay first in every release, so that a mismatch can be reported. */
    int version;
    size_t stamp;
    void (*set_message)(const char *format, ...) __attribute__((format(printf, 1, 2)));

    void *(*allocate)(int64_t count, size_t size);
    void (*deallocate)(void *memory);
    advfe_status (*create_operators)(advfe_mesh *mesh, advfe_operators **operators);
    advfe_status (*require)(afe_algebra *algebra, afe_flow_item item);
    advfe_status (*blend)(afe_algebra *algebra, afe_sum sum, afe_blend *blend, double *lumped);
    void (*unpack)(const afe_layout *layout, const afe_blend *blend, double diagonal_weight,
                   const double *diagonal, double *out);
    double (*row_bound)(const afe_layout *layout, const afe_blend *blend, const double *row_scale);
    void (*scale)(int64_t size, double *out, double factor, const double *diagonal, const double *x,
                  double keep);
    void (*noise)(int64_t size, uint64_t seed, double *out);
    double (*product_cost)(const afe_algebra *algebra);
    double (*factor_entries)(double size, int dimension);
    const afe_element *(*element_of_id)(int id);
} afe_services;

extern const afe_services afe_service_table;

#endif
