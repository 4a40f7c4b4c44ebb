/* Gauss–Seidel sweeps on systems with a known solution, with every kernel that the machine has. */
#include "lib/solvers/relaxation/relaxation.h"
#include "tests/support/owned.h"
#include "tests/support/random.h"

#include <fenv.h>
#include <omp.h>
#include <string.h>

static const char *const kernel_names[] = {"avx512", "avx2", "neon", "portable"};

/* A triangulated grid. `mixing` consecutive rows are shuffled among themselves: 1 gives runs, a
 * few give windows, and many give gathers. The skew entries of the first `fast_rows` rows are
 * `fast` times their diagonal, and the others `slow` times. */
typedef struct {
    int32_t width, height, mixing;
    int parts;
    bool lumped;
    double slow, fast;
    int32_t fast_rows;
} recipe;

typedef struct {
    afe_layout layout;
    afe_sparse_system system;
    afe_relaxed relaxed;
    afe_relaxation_work work;
} fixture;

static fixture made;

static int release_all(void **state) {
    afe_relaxed_release(&made.relaxed);
    afe_relaxation_release(&made.work);
    afe_layout_release(&made.layout);
    return release_owned(state);
}

static int32_t *mixed_order(int32_t size, int32_t mixing, generator *random) {
    int32_t *row = owned_memory(size, sizeof *row);
    for (int32_t k = 0; k < size; k++) {
        const int32_t other = k - random_below(random, k % mixing + 1);
        row[k] = row[other];
        row[other] = k;
    }
    return row;
}

static afe_csr grid_graph(recipe of, generator *random) {
    const int32_t size = of.width * of.height, *row = mixed_order(size, of.mixing, random);
    afe_triplets edges = {0};
    afe_csr graph = {0};
    assert_ok(afe_triplets_allocate(&edges, 7 * (int64_t)size));
    for (int32_t k = 0; k < size; k++) {
        afe_triplets_add(&edges, row[k], row[k], 0);
        for (int side = 1; side <= 3; side++) {
            const int32_t x = k % of.width + side % 2, y = k / of.width + side / 2;
            if (x < of.width && y < of.height) {
                afe_triplets_add(&edges, row[k], row[y * of.width + x], 0);
                afe_triplets_add(&edges, row[y * of.width + x], row[k], 0);
            }
        }
    }
    assert_ok(afe_csr_from_triplets(size, &edges, &graph));
    afe_triplets_release(&edges);
    return graph;
}

/* A mass matrix with random weights on the edges, and skew entries of random signs and sizes. The
 * mass lies between a quarter of its row sums and all of them. */
static void make_system(const char *kernel, recipe of) {
    generator random = {7};
    const afe_kernels *kernels = NULL;
    assert_ok(afe_kernels_choose(kernel, &kernels));
    afe_csr pattern = grid_graph(of, &random);
    assert_ok(afe_layout_create(&pattern, kernels, &made.layout));
    const afe_layout *layout = &made.layout;
    const afe_csr *graph = &layout->graph;
    double *mass = zeros(layout->value_count), *skew = zeros(layout->value_count);
    double *scale = zeros(layout->stride);
    for (int32_t i = 0; i < graph->size; i++) {
        for (int64_t entry = graph->start[i]; graph->column[entry] < i; entry++) {
            const int32_t j = graph->column[entry];
            const double weight = random_between(&random, 1, 2);
            const double flux =
                6 * random_between(&random, -2, 2) * (i < of.fast_rows ? of.fast : of.slow);
            for (int end = 0; end < 2; end++) {
                const int32_t from = end ? i : j, to = end ? j : i;
                mass[afe_layout_find(layout, from, to)] = weight;
                mass[afe_layout_find(layout, from, from)] += 5 * weight / 3;
                skew[afe_layout_find(layout, from, to)] = end ? flux : -flux;
                scale[from] += 8 * weight / 3;
            }
        }
    }
    const double slant = of.parts == 2 ? 0.6 : 0;
    made.system = (afe_sparse_system){.layout = layout,
                                      .parts = of.parts,
                                      .scale = scale,
                                      .shift = {of.lumped},
                                      .count = of.lumped ? 1 : 2,
                                      .summands = {{skew, {1, slant}, false}, {mass, {1}, true}}};
    assert_ok(afe_relaxed_prepare(&made.relaxed, &made.system));
}

/* Row by row, in long double. */
static void multiply_exactly(double *const x[2], int64_t first, double *const b[2]) {
    const afe_sparse_system *system = &made.system;
    const afe_csr *graph = &made.layout.graph;
    for (int32_t i = 0; i < graph->size; i++) {
        long double sum[2] = {0};
        for (int64_t entry = graph->start[i]; entry < graph->start[i + 1]; entry++) {
            const int32_t j = graph->column[entry];
            long double a[2] = {i == j ? system->shift[0] * system->scale[i] : 0, 0};
            for (int k = 0; k < 2 * system->count; k++) {
                const afe_summand summand = system->summands[k / 2];
                a[k % 2] += (long double)summand.weight[k % 2] *
                            summand.values[afe_layout_entry(&made.layout, i, entry)];
            }
            sum[0] += a[0] * x[0][first + j] - a[1] * x[1][first + j];
            sum[1] += a[0] * x[1][first + j] + a[1] * x[0][first + j];
        }
        b[0][first + i] = (double)sum[0];
        b[1][first + i] = (double)sum[1];
    }
}

typedef struct {
    double *exact[2], *x[2];
    afe_relaxation_result result;
} solved;

/* Field k is noise of the size sizes[k], whatever the other fields are. It has no reference. */
static solved solve_for(int fields, const double *sizes, double tolerance) {
    const int64_t stride = made.layout.stride, length = fields * stride;
    solved out = {.exact = {zeros(length), zeros(length)}, .x = {zeros(length), zeros(length)}};
    double *const b[2] = {zeros(length), zeros(length)};
    for (int k = 0; k < fields; k++) {
        generator random = {11};
        for (int part = 0; part < made.system.parts; part++) {
            for (int32_t i = 0; i < made.layout.graph.size; i++) {
                out.exact[part][k * stride + i] = sizes[k] * random_between(&random, -1, 1);
                out.x[part][k * stride + i] = NAN;
            }
        }
        multiply_exactly(out.exact, k * stride, b);
    }
    assert_ok(afe_relaxation_reserve(&made.work, &made.system, fields));
    out.result = afe_relaxation_solve(
        &(afe_relaxation){.system = &made.system,
                          .matrix = &made.relaxed,
                          .work = &made.work,
                          .unknowns = {fields, stride, {b[0], b[1]}, {out.x[0], out.x[1]}},
                          .low = made.system.count == 1 ? 1 : 0.25,
                          .tolerance = tolerance,
                          .references = zeros(fields),
                          .most_sweeps = 1000});
    return out;
}

static double relative_error(solved out, int field, double size) {
    double error = 0, norm = 0;
    for (int part = 0; part < made.system.parts; part++) {
        for (int32_t i = 0; i < made.layout.graph.size; i++) {
            const int64_t at = field * made.layout.stride + i;
            error += made.system.scale[i] * pow((out.x[part][at] - out.exact[part][at]) / size, 2);
            norm += made.system.scale[i] * pow(out.exact[part][at] / size, 2);
        }
    }
    return sqrt(error / norm);
}

static bool has_kernel(const char *name) {
    const afe_kernels *kernels = NULL;
    assert_ok(afe_kernels_choose(name, &kernels));
    return strcmp(kernels->name, name) == 0;
}

static void every_kernel_meets_the_tolerance_on_every_kind_of_slice(void **state) {
    static const int32_t mixings[] = {1, 3, 200};
    static const double tolerances[] = {1e-3, 1e-9, 1e-15};
    for (int k = 0; k < COUNT(kernel_names) * COUNT(mixings) * 4; k++) {
        const char *kernel = kernel_names[k / 4 / COUNT(mixings)];
        const recipe of = {37,        21,        mixings[k / 4 % COUNT(mixings)],
                           1 + k % 2, k / 2 % 2, .slow = 0.3};
        if (!has_kernel(kernel)) {
            continue;
        }
        make_system(kernel, of);
        double fewer = 0;
        for (int t = 0; t < COUNT(tolerances); t++) {
            describe_case("%s, mixing %d, %d parts, lumped %d, tolerance %g", kernel, of.mixing,
                          of.parts, of.lumped, tolerances[t]);
            const solved out = solve_for(1, (double[]){1}, tolerances[t]);
            assert_true(out.result.converged);
            assert_near(relative_error(out, 0, 1), 0, tolerances[t]);
            assert_between(out.result.sweeps, fewer + 1, 80);
            assert_between(out.result.residuals, 0, t + 1);
            fewer = out.result.sweeps;
        }
        release_all(state);
    }
}

static void fields_of_any_size_are_solved_as_if_alone(void **state) {
    (void)state;
    static const double sizes[] = {1, 1e-30, 1e30, 1e-280, 1e280, 0};
    make_system(NULL, (recipe){40, 20, 3, 2, .slow = 0.3});
    const int64_t stride = made.layout.stride;
    const solved all = solve_for(COUNT(sizes), sizes, 1e-15);
    assert_true(all.result.converged);
    for (int k = 0; k < COUNT(sizes); k++) {
        describe_case("size %g", sizes[k]);
        const solved alone = solve_for(1, &sizes[k], 1e-15);
        assert_memory_equal(alone.x[1], all.x[1] + k * stride, (size_t)stride * sizeof(double));
        assert_near(sizes[k] > 0 ? relative_error(all, k, sizes[k]) : all.x[0][k * stride], 0,
                    1e-15);
        /* The fields share the passes over the matrix. */
        assert_between(all.result.sweeps, alone.result.sweeps,
                       sizes[k] > 0 ? 1.2 * alone.result.sweeps : INFINITY);
    }
}

static void a_solve_leaves_nothing_behind_for_the_next(void **state) {
    (void)state;
    make_system(NULL, (recipe){40, 20, 3, 1, .slow = 0.3});
    const solved first = solve_for(1, (double[]){1}, 1e-15);
    for (int parts = 2; parts >= 1; parts--) {
        made.system.parts = parts;
        assert_ok(afe_relaxed_prepare(&made.relaxed, &made.system));
        const solved later = solve_for(parts, (double[]){1, 1}, 1e-15);
        assert_true(later.result.converged);
        if (parts == 1) {
            assert_memory_equal(later.x[0], first.x[0],
                                (size_t)made.layout.stride * sizeof(double));
        }
    }
}

static void a_fast_corner_costs_sweeps_only_where_it_is(void **state) {
    make_system(NULL, (recipe){30, 400, 1, 1, .slow = 2});
    const double everywhere = solve_for(1, (double[]){1}, 1e-14).result.sweeps;
    release_all(state);
    make_system(NULL, (recipe){30, 400, 1, 1, .slow = 0.05, .fast = 2, .fast_rows = 600});
    const solved out = solve_for(1, (double[]){1}, 1e-14);
    assert_true(out.result.converged);
    assert_near(relative_error(out, 0, 1), 0, 1e-14);
    assert_between(out.result.sweeps, 10, everywhere / 4);
}

/* The grid is large enough for a wavefront, and the fast corner moves the cuts between threads. */
static void no_bit_depends_on_the_threads(void **state) {
    const int threads = omp_get_max_threads();
    for (int32_t mixing = 1; mixing <= 9; mixing += 8) {
        make_system(NULL,
                    (recipe){150, 420, mixing, 1, .slow = 0.1, .fast = 0.5, .fast_rows = 9000});
        omp_set_num_threads(1);
        const solved alone = solve_for(1, (double[]){1}, 1e-12);
        assert_true(alone.result.converged);
        for (int team = 2; team <= 5; team += 3) {
            omp_set_num_threads(team);
            const solved shared = solve_for(1, (double[]){1}, 1e-12);
            assert_memory_equal(shared.x[0], alone.x[0],
                                (size_t)made.layout.stride * sizeof(double));
            assert_near(shared.result.sweeps, alone.result.sweeps, 0);
        }
        release_all(state);
    }
    omp_set_num_threads(threads);
}

/* A negative mass makes the sweeps diverge, and none at all makes them stall. */
static void sweeps_that_fail_say_so_soon_and_raise_no_exception(void **state) {
    (void)state;
    make_system(NULL, (recipe){40, 20, 3, 1, .slow = 0.3});
    for (int weight = -1; weight <= 1; weight++) {
        describe_case("a mass of weight %d", weight);
        made.system.summands[1].weight[0] = weight;
        assert_int_equal(feclearexcept(FE_ALL_EXCEPT), 0);
        assert_ok(afe_relaxed_prepare(&made.relaxed, &made.system));
        const solved out = solve_for(1, (double[]){1}, 1e-15);
        assert_int_equal(fetestexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO), 0);
        assert_int_equal(out.result.converged, weight == 1);
        assert_between(out.result.sweeps, 0, weight == 0 ? 600 : 80);
    }
    assert_false(solve_for(1, (double[]){INFINITY}, 1e-15).result.converged);
    assert_near(relative_error(solve_for(1, (double[]){1}, 1e-15), 0, 1), 0, 1e-15);
}

static int32_t band_of(const afe_tiles *tiles, int64_t row) {
    int32_t band = 0;
    while (band + 1 < tiles->band_count && tiles->band_start[band + 1] * AFE_TILE_ROWS <= row) {
        band++;
    }
    return band;
}

static void a_band_reads_only_the_bands_beside_it(void **state) {
    for (int32_t width = 2; width < 700; width = 2 * width + 1) {
        make_system(NULL, (recipe){width, 5000 / width, width, 1, .slow = 0});
        const afe_csr *graph = &made.layout.graph;
        const afe_tiles *tiles = &made.layout.tiles;
        assert_between(tiles->band_count, graph->size / (3.0 * width + 2 * AFE_TILE_ROWS),
                       INFINITY);
        for (int32_t row = 0; row < graph->size; row++) {
            const int32_t own = band_of(tiles, row);
            for (int64_t entry = graph->start[row]; entry < graph->start[row + 1]; entry++) {
                const int32_t column = graph->column[entry];
                assert_true(band_of(tiles, column - AFE_WINDOW) >= own - 1);
                assert_true(band_of(tiles, column + AFE_WINDOW) <= own + 1);
                assert_true(
                    afe_csr_find(&tiles->graph, row / AFE_TILE_ROWS, column / AFE_TILE_ROWS) >= 0);
            }
        }
        release_all(state);
    }
}

#define fixture_test(function) cmocka_unit_test_teardown(function, release_all)

int main(void) {
    const struct CMUnitTest tests[] = {
        fixture_test(every_kernel_meets_the_tolerance_on_every_kind_of_slice),
        fixture_test(fields_of_any_size_are_solved_as_if_alone),
        fixture_test(a_solve_leaves_nothing_behind_for_the_next),
        fixture_test(a_fast_corner_costs_sweeps_only_where_it_is),
        fixture_test(no_bit_depends_on_the_threads),
        fixture_test(sweeps_that_fail_say_so_soon_and_raise_no_exception),
        fixture_test(a_band_reads_only_the_bands_beside_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
