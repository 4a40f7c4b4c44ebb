/* The multigrid, and conjugate gradients on top of it. Residuals are recomputed by plain loops. */
#include "lib/solvers/laplacian.h"
#include "tests/support/arrays.h"
#include "tests/support/grids.h"

#include <math.h>

static const grid_terms laplace = {.diffusion = 1};
static const grid_shape square = {.dimension = 2, .divisions = {60, 60}};

static double norm(const sliced *matrix, const double *x) {
    return sqrt(dot(x, x, matrix->csr.size));
}

static double *product(const sliced *matrix, const double *x) {
    double *y = zeros(matrix->layout.stride);
    plain_product(&matrix->csr, x, y);
    return y;
}

static double *residual_of(const sliced *matrix, const double *r, const double *p) {
    return combined(1, r, -1, product(matrix, p), matrix->layout.stride);
}

/* Noise on a slow wave, so that it has work for every level; with a sum of zero on each of the
 * pieces that take rows in turn. */
static double *load_for(const sliced *matrix, int32_t pieces) {
    const int32_t size = matrix->csr.size;
    double *r = random_vector(matrix, 5), *sums = zeros(pieces);
    for (int32_t row = 0; row < size; row++) {
        r[row] += cos(3.0 * row / size);
        sums[row % pieces] += r[row];
    }
    for (int32_t row = 0; row < size; row++) {
        r[row] -= sums[row % pieces] * pieces / size;
    }
    return r;
}

static int64_t solve_from(const sliced *matrix, const double *r, double reduction, double *p) {
    afe_laplacian solver;
    int64_t iterations = 0;
    assert_ok(afe_laplacian_create(&matrix->layout, matrix->values, &solver));
    assert_between((double)solver.multigrid.entries / (double)afe_csr_entries(&matrix->csr), 1, 2);
    assert_ok(afe_laplacian_solve(&solver, r, reduction, p, &iterations));
    assert_between(norm(matrix, residual_of(matrix, r, p)), 0, reduction * norm(matrix, r));
    afe_laplacian_release(&solver);
    return iterations;
}

static double iterations_on(grid_shape shape, grid_terms terms, int32_t pieces) {
    sliced matrix = sliced_assemble(shape, terms, pieces, true);
    const int64_t count =
        solve_from(&matrix, load_for(&matrix, pieces), 1e-4, zeros(matrix.layout.stride));
    sliced_release(&matrix);
    return (double)count;
}

/* An iteration costs about nine products, and four digits are to cost less than 60. */
static void iterations_do_not_grow_with_the_mesh(void **state) {
    (void)state;
    const int32_t sides[3][3] = {{1, 100, 30000}, {1, 30, 300}, {1, 8, 28}};
    for (int dimension = 1; dimension <= 3; dimension++) {
        for (int k = 0; k < 3; k++) {
            const int32_t side = sides[dimension - 1][k];
            describe_case("dimension %d, side %d", dimension, side);
            const grid_shape box = {.dimension = dimension, .divisions = {side, side, side}};
            assert_between(iterations_on(box, laplace, 1), 1, 6);
        }
    }
}

static void grade(double *point) {
    point[0] = (pow(1e3, point[0]) - 1) / 999;
    point[1] = (pow(1e3, point[1]) - 1) / 999;
}

/* Each triangle gets an angle of 153°. */
static void shear(double *point) {
    point[0] += 2 * point[1];
}

static void squeeze_tenfold(double *point) {
    point[1] /= 10;
}

static double rough_medium(const double *point) {
    return pow(1e3, sin(1e4 * point[0] + 1e7 * point[1] * point[0]));
}

/* Without coarse levels, each of these would take hundreds of iterations. */
static void hard_meshes_and_media_take_few_more(void **state) {
    (void)state;
    const struct {
        grid_shape shape;
        double (*conductivity)(const double *point);
        double most;
    } cases[] = {
        {{2, {100, 100}, .jitter = 0.2}, NULL, 9},
        {{2, {100, 100}, .map = grade}, NULL, 9},
        {{2, {100, 100}, .map = squeeze_and_turn_flat}, NULL, 9},
        {{2, {100, 100}, .map = wrap_round_cylinder, .periodic = 1}, NULL, 9},
        {{2, {100, 100}, .map = NULL}, islands, 12},
        {{2, {100, 100}, .map = NULL}, rough_medium, 12},
        {{2, {100, 100}, .map = shear}, NULL, 18},
        {{2, {100, 100}, .map = squeeze_tenfold, .jitter = 0.2}, NULL, 18},
        {{2, {100, 100}, .map = wind_round_torus, .space = 3, .periodic = 3}, NULL, 18},
        {{3, {15, 15, 15}, .jitter = 0.15}, NULL, 9},
        {{3, {15, 15, 15}, .map = squeeze_and_turn_solid}, NULL, 9},
        {{3, {15, 15, 15}, .map = NULL}, islands, 12},
    };
    for (int k = 0; k < COUNT(cases); k++) {
        describe_case("case %d", k);
        const grid_terms terms = {.diffusion = 1, .conductivity = cases[k].conductivity};
        assert_between(iterations_on(cases[k].shape, terms, 1), 1, cases[k].most);
    }
}

/* As it is assembled, this Laplacian takes over a hundred iterations. */
static void lumping_tames_flat_cells(void **state) {
    (void)state;
    const grid_shape flat = {2, {100, 100}, .map = squeeze_and_turn_flat, .jitter = 0.2};
    sliced matrix = sliced_assemble(flat, laplace, 1, false);
    afe_laplacian_lump_positive(&matrix.layout, matrix.values);
    const afe_csr csr = matrix.csr;
    for (int32_t row = 0; row < csr.size; row++) {
        double *diagonal = csr.real + afe_csr_find(&csr, row, row);
        for (int64_t k = csr.start[row]; k < csr.start[row + 1]; k++) {
            if (csr.column[k] != row) {
                *diagonal += fmax(csr.real[k], 0);
                csr.real[k] = fmin(csr.real[k], 0);
            }
        }
    }
    const double *r = load_for(&matrix, 1);
    assert_in_range(solve_from(&matrix, r, 1e-4, zeros(matrix.layout.stride)), 1, 9);
    sliced_release(&matrix);
}

static void any_diffusion_number_is_as_cheap(void **state) {
    (void)state;
    for (int power = -2; power <= 10; power += 2) {
        describe_case("diffusion number 1e%d", power);
        const grid_terms terms = {.mass = 1, .diffusion = pow(10, power) / (60 * 60)};
        assert_between(iterations_on(square, terms, 1), 1, 6);
    }
}

static double wall(const double *point) {
    return point[0] > 0.4 && point[0] < 0.6 ? 0 : 1;
}

static void pieces_are_solved_side_by_side(void **state) {
    (void)state;
    assert_between(iterations_on(square, laplace, 3), 1, 6);
    assert_between(iterations_on((grid_shape){2, {2, 1}, .map = NULL}, laplace, 500), 1, 6);
    /* Entries of zero part the square in two, with empty rows between. */
    sliced parted =
        sliced_assemble(square, (grid_terms){.diffusion = 1, .conductivity = wall}, 1, false);
    const double *r = product(&parted, load_for(&parted, 1));
    assert_in_range(solve_from(&parted, r, 1e-4, zeros(parted.layout.stride)), 1, 6);
    sliced_release(&parted);
}

/* With its first row held at zero, as a fixed value is, the first piece is definite. */
static void a_mean_is_left_out_on_singular_pieces_only(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, laplace, 2, true);
    for (int64_t k = 1; k < matrix.csr.start[1]; k++) {
        const int32_t other = matrix.csr.column[k];
        matrix.csr.real[k] = 0;
        matrix.csr.real[afe_csr_find(&matrix.csr, other, 0)] = 0;
        matrix.values[afe_layout_find(&matrix.layout, 0, other)] = 0;
        matrix.values[afe_layout_find(&matrix.layout, other, 0)] = 0;
    }
    double *r = load_for(&matrix, 2), *p = zeros(matrix.layout.stride);
    for (int32_t row = 0; row < matrix.csr.size; row++) {
        r[row] += 0.25;
    }
    afe_laplacian solver;
    int64_t iterations = 0;
    assert_ok(afe_laplacian_create(&matrix.layout, matrix.values, &solver));
    assert_ok(afe_laplacian_solve(&solver, r, 1e-10, p, &iterations));
    assert_in_range(iterations, 1, 18);
    const double *left = residual_of(&matrix, r, p);
    for (int32_t row = 0; row < matrix.csr.size; row++) {
        assert_near(left[row], 0.25 * (row % 2), 1e-8);
        assert_near(solver.residual[row], left[row] - 0.25 * (row % 2), 1e-10);
    }
    afe_laplacian_release(&solver);
    sliced_release(&matrix);
}

static void a_good_start_saves_iterations_and_a_bad_one_costs_none(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, laplace, 1, false);
    const int64_t length = matrix.layout.stride;
    const double *r = load_for(&matrix, 1);
    double *p = zeros(length);
    const int64_t cold = solve_from(&matrix, r, 1e-6, p);
    assert_int_equal(solve_from(&matrix, scaled(-2, r, length), 1e-5, copy_of(p, length)), 0);
    const double *near = combined(1, r, 1e-3, product(&matrix, random_vector(&matrix, 8)), length);
    assert_in_range(solve_from(&matrix, near, 1e-6, copy_of(p, length)), 1, cold - 2);
    assert_in_range(solve_from(&matrix, r, 1e-6, scaled(1e9, random_vector(&matrix, 9), length)), 1,
                    cold);
    p[7] = NAN;
    assert_int_equal(solve_from(&matrix, r, 1e-6, p), cold);
    assert_int_equal(solve_from(&matrix, zeros(length), 1e-6, p), 0);
    sliced_release(&matrix);
}

static void units_do_not_matter(void **state) {
    (void)state;
    const double plain = iterations_on(square, laplace, 1);
    assert_near(iterations_on(square, (grid_terms){.diffusion = 0x1p-300}, 1), plain, 0);
    assert_near(iterations_on(square, (grid_terms){.diffusion = 0x1p300}, 1), plain, 0);
}

static double *cycled(const sliced *matrix, const afe_multigrid *multigrid, const double *b) {
    double *x = random_vector(matrix, 99);
    afe_multigrid_cycle(multigrid, b, x);
    return x;
}

static void the_cycle_is_linear_and_symmetric(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, (grid_terms){.mass = 1, .diffusion = 1}, 1, false);
    const int64_t length = matrix.layout.stride;
    afe_multigrid multigrid;
    assert_ok(afe_multigrid_create(&matrix.layout, matrix.values, &multigrid));
    const double *a = random_vector(&matrix, 1), *b = random_vector(&matrix, 2);
    const double *of_a = cycled(&matrix, &multigrid, a), *of_b = cycled(&matrix, &multigrid, b);
    double *both = combined(2, a, -3, b, length);
    afe_multigrid_cycle(&multigrid, both, both);
    assert_arrays_near(both, combined(2, of_a, -3, of_b, length), length, 1e-11);
    assert_near(dot(a, of_b, length), dot(b, of_a, length),
                1e-5 * sqrt(dot(a, of_a, length) * dot(b, of_b, length)));
    afe_multigrid_release(&multigrid);
    sliced_release(&matrix);
}

/* Plain defect correction, with a Péclet number of 1 over the square. */
static void the_cycle_preconditions_a_system_with_advection(void **state) {
    (void)state;
    sliced symmetric = sliced_assemble(square, (grid_terms){.mass = 10, .diffusion = 1}, 1, false);
    sliced whole = sliced_assemble(
        square, (grid_terms){.mass = 10, .diffusion = 1, .velocity = {1, 0}}, 1, false);
    afe_multigrid multigrid;
    assert_ok(afe_multigrid_create(&symmetric.layout, symmetric.values, &multigrid));
    const double *b = random_vector(&whole, 1), *x = zeros(whole.layout.stride);
    for (int round = 0; round < 20; round++) {
        const double *change = cycled(&whole, &multigrid, residual_of(&whole, b, x));
        x = combined(1, x, 1, change, whole.layout.stride);
    }
    assert_between(norm(&whole, residual_of(&whole, b, x)), 0, 1e-7 * norm(&whole, b));
    afe_multigrid_release(&multigrid);
    sliced_release(&symmetric);
    sliced_release(&whole);
}

static void bad_input_is_refused(void **state) {
    (void)state;
    sliced matrix = sliced_assemble(square, laplace, 1, false);
    afe_laplacian solver;
    assert_ok(afe_laplacian_create(&matrix.layout, matrix.values, &solver));
    double *r = load_for(&matrix, 1), *p = random_vector(&matrix, 1);
    int64_t iterations = 0;
    r[3] = NAN;
    assert_fails(afe_laplacian_solve(&solver, r, 1e-4, p, &iterations), ADVFE_ERROR_SOLVER,
                 "finite");
    assert_near(norm(&matrix, p), 0, 0);
    afe_laplacian_release(&solver);
    const double diagonals[] = {-1, 0, INFINITY, NAN};
    for (int k = 0; k < COUNT(diagonals); k++) {
        matrix.values[afe_layout_find(&matrix.layout, 70, 70)] = diagonals[k];
        assert_fails(afe_laplacian_create(&matrix.layout, matrix.values, &solver),
                     ADVFE_ERROR_SOLVER, "row 70");
        afe_laplacian_release(&solver);
    }
    sliced_release(&matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        owning_test(iterations_do_not_grow_with_the_mesh),
        owning_test(hard_meshes_and_media_take_few_more),
        owning_test(lumping_tames_flat_cells),
        owning_test(any_diffusion_number_is_as_cheap),
        owning_test(pieces_are_solved_side_by_side),
        owning_test(a_mean_is_left_out_on_singular_pieces_only),
        owning_test(a_good_start_saves_iterations_and_a_bad_one_costs_none),
        owning_test(units_do_not_matter),
        owning_test(the_cycle_is_linear_and_symmetric),
        owning_test(the_cycle_preconditions_a_system_with_advection),
        owning_test(bad_input_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
