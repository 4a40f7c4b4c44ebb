#include "src/operators/services.h"

#include "lib/vector.h"
#include "src/operators/local.h"

_Static_assert(offsetof(advfe_operators, services) == 0, "every release must find the table");

const afe_services afe_service_table = {.version = ADVFE_VERSION_NUMBER,
                                        .stamp = AFE_BUILD_STAMP,
                                        .set_message = afe_set_message,
                                        .allocate = afe_allocate,
                                        .deallocate = afe_free,
                                        .element_of_id = afe_element_of_id,
                                        .create_operators = afe_operators_create,
                                        .require = afe_algebra_require,
                                        .blend = afe_algebra_blend,
                                        .unpack = afe_matrix_unpack,
                                        .row_bound = afe_matrix_row_bound,
                                        .scale = afe_vector_scale,
                                        .noise = afe_vector_noise,
                                        .product_cost = afe_plan_product,
                                        .factor_entries = afe_factor_entries};
