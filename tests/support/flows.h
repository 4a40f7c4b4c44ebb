/* Velocities and starts in the unit box, and their values at the nodes of a mesh. */
#ifndef TESTS_FLOWS_H
#define TESTS_FLOWS_H

#include "tests/support/random.h"

#include <advfe/mesh.h>

/* A point always has three coordinates, and a velocity three components; the unused are zero. */
typedef double (*scalar_function)(const double *x);
typedef void (*vector_function)(const double *x, double *v);

/* Nodal values; owned. */
double *sample_scalar(const advfe_mesh *mesh, scalar_function function);
double *sample_vector(const advfe_mesh *mesh, vector_function function);

/* A node's three coordinates. */
void node_position(const advfe_mesh *mesh, int32_t node, double *x);

/* The paper's vortex, its stream function and its start. */
void model_velocity(const double *x, double *v);
double model_stream(const double *x);
double model_hill(const double *x);

/* A vortex in the cube, at rest on its sides. */
void cube_velocity(const double *x, double *v);

/* Follows the sides in any dimension, and is far from divergence-free. */
void compressible_velocity(const double *x, double *v);

/* (1, ½, ¼). */
void uniform_velocity(const double *x, double *v);

/* One turn about (½, ½) in a time of 2π. */
void rotation_velocity(const double *x, double *v);

/* Smooth, positive and without symmetry. */
double smooth_field(const double *x);

/* 1 in a rounded region off the centre, and 0 outside. */
double plateau(const double *x);

/* Random nodal values that are zero on the sides of the unit box; owned. */
double *random_stream(const advfe_mesh *mesh, generator *random);

/* Random nodal vectors that follow the sides of the unit box; owned. */
double *random_velocity(const advfe_mesh *mesh, generator *random);

#endif
