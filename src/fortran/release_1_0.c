/* The entries of programs that gfortran built against the module of release 1.0.
 *
 * There, real arrays were `contiguous` arguments, which the caller packs. gfortran 14 may leave the
 * strides of the original in the descriptor, and today's procedures would follow them. Such a
 * program asks for no symbol version, so it gets the first, which mends the strides. */
#include <stddef.h>

enum { MOST_RANK = 15 };

/* An array descriptor of gfortran 8 and later. Only `rank` axes are there. */
typedef struct {
    void *elements;
    ptrdiff_t offset;
    size_t element_size;
    int version;
    signed char rank, type;
    short attribute;
    ptrdiff_t span;
    struct {
        ptrdiff_t stride, lower, upper;
    } axes[MOST_RANK];
} descriptor;

/* NULL is an absent argument. */
static descriptor *describe_packed(const descriptor *given, descriptor *packed) {
    if (!given) {
        return NULL;
    }
    *packed = (descriptor){.elements = given->elements,
                           .element_size = given->element_size,
                           .version = given->version,
                           .rank = given->rank,
                           .type = given->type,
                           .attribute = given->attribute,
                           .span = (ptrdiff_t)given->element_size};
    ptrdiff_t stride = 1;
    for (int axis = 0; axis < given->rank; axis++) {
        packed->axes[axis] = given->axes[axis];
        packed->axes[axis].stride = stride;
        packed->offset -= stride * given->axes[axis].lower;
        stride *= given->axes[axis].upper - given->axes[axis].lower + 1;
    }
    return packed;
}

#define PACKED(array) describe_packed(array, &(descriptor){0})
#define SYMBOL(module, name) "__advfe_" #module "_MOD_" #name

/* Each argument is passed by its address, and the length of a string follows them all. */
#define FORWARD(module, name, parameters, arguments)                                               \
    int current_##name parameters __asm__(SYMBOL(module, name));                                   \
    int former_##name parameters {                                                                 \
        return current_##name arguments;                                                           \
    }                                                                                              \
    __asm__(".symver former_" #name ", " SYMBOL(module, name) "@ADVFE_1.0");

FORWARD(meshes, advfe_mesh_create, (void *a, void *b, void *c), (PACKED(a), b, c))
FORWARD(meshes, advfe_mesh_create_box, (void *a, void *b, void *c, void *d, void *e),
        (a, b, PACKED(c), PACKED(d), e))
FORWARD(meshes, advfe_mesh_data,
        (void *a, void *b, void *c, void *d, void *e, void *f, size_t length),
        (a, b, c, d, PACKED(e), f, length))
FORWARD(operations, advfe_operators_set_velocity, (void *a, void *b), (a, PACKED(b)))
FORWARD(operations, advfe_operators_set_cell_velocity, (void *a, void *b), (a, PACKED(b)))
FORWARD(operations, advfe_operators_set_stream_function, (void *a, void *b), (a, PACKED(b)))
FORWARD(operations, advfe_operators_apply, (void *a, void *b, void *c, void *d),
        (a, b, PACKED(c), PACKED(d)))
FORWARD(operations, advfe_field_project, (void *a, void *b, void *c, void *d, void *e),
        (a, b, c, PACKED(d), e))
FORWARD(operations, advfe_field_norm, (void *a, void *b, void *c, void *d), (a, b, PACKED(c), d))
FORWARD(operations, advfe_field_inner_product, (void *a, void *b, void *c, void *d, void *e),
        (a, b, PACKED(c), PACKED(d), e))
FORWARD(operations, advfe_field_integral, (void *a, void *b, void *c), (a, PACKED(b), c))
FORWARD(operations, advfe_field_from_density, (void *a, void *b, void *c),
        (a, PACKED(b), PACKED(c)))
FORWARD(operations, advfe_field_to_density, (void *a, void *b, void *c), (a, PACKED(b), PACKED(c)))
FORWARD(steppers, advfe_stepper_set_regularizer, (void *a, void *b, void *c, void *d),
        (a, b, c, PACKED(d)))
FORWARD(steppers, advfe_stepper_set_inflow, (void *a, void *b), (a, PACKED(b)))
FORWARD(steppers, advfe_stepper_set_source, (void *a, void *b), (a, PACKED(b)))
FORWARD(steppers, advance_64, (void *a, void *b, void *c), (a, PACKED(b), c))
FORWARD(steppers, advance_32, (void *a, void *b, void *c), (a, PACKED(b), c))
FORWARD(steppers, advfe_stepper_advance_to, (void *a, void *b, void *c), (a, PACKED(b), c))
FORWARD(steppers, advfe_stepper_invariant, (void *a, void *b, void *c), (a, PACKED(b), PACKED(c)))
FORWARD(steppers, advfe_stepper_balance, (void *a, void *b, void *c), (a, b, PACKED(c)))
FORWARD(output, advfe_snapshot_set_field, (void *a, void *b, void *c, void *d, size_t length),
        (a, b, c, PACKED(d), length))
FORWARD(output, advfe_snapshot_set_cell_field, (void *a, void *b, void *c, void *d, size_t length),
        (a, b, c, PACKED(d), length))
