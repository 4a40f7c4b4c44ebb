/* Finite-element matrices on bent grids of simplices, for the suites that test lib/ by itself. */
#ifndef TESTS_GRIDS_H
#define TESTS_GRIDS_H

#include "lib/sparse/layout.h"

/* Moves a point of the unit square or cube, in place. It has three coordinates. */
typedef void (*grid_map)(double *point);

typedef struct {
    int dimension; /* 1 to 3 */
    int32_t divisions[3];
    grid_map map;      /* or NULL */
    int space;         /* the coordinates that the map fills, if more than `dimension` */
    unsigned periodic; /* a bit for each axis whose ends are joined */
    double jitter;     /* inner nodes move at random by up to this part of a cell, before the map */
} grid_shape;

/* mass × M + diffusion × L + the skew part of ∫ χi v·∇χj. */
typedef struct {
    double mass;
    double velocity[3];
    double diffusion;
    double (*conductivity)(const double *point); /* a factor of L, before the map; or NULL */
} grid_terms;

typedef struct {
    afe_csr matrix;
    int space;
    double *coordinates;
} grid;

grid grid_assemble(grid_shape shape, grid_terms terms);
void grid_release(grid *made);

/* A matrix in both formats. */
typedef struct {
    afe_csr csr;
    afe_layout layout;
    double *values; /* owned */
} sliced;

/* One grid's matrix `copies` times along the diagonal. With `interleaved`, the copies take rows in
 * turn; otherwise they follow each other. */
sliced sliced_assemble(grid_shape shape, grid_terms terms, int32_t copies, bool interleaved);
void sliced_release(sliced *matrix);

/* Owned values in −1 … 1, with a tail of zeros. */
double *random_vector(const sliced *matrix, uint64_t seed);

/* A conductivity of 1, and of 1e6 on islands. */
double islands(const double *point);

/* y = Ax, by plain loops. */
void plain_product(const afe_csr *matrix, const double *x, double *y);

/* Squeezed 1e4 to 1 along the second axis, and then turned about two axes or, if flat, one. */
void squeeze_and_turn_flat(double *point);
void squeeze_and_turn_solid(double *point);

/* Round a cylinder along the first axis; the layers of the second grow by 1e4 from its wall. */
void wrap_round_cylinder(double *point);

/* A torus, wound so that the grid's lines are long spirals close together. */
void wind_round_torus(double *point);

#endif
