/* Nodes that are held at the inflow values g.
 *
 * A method sees z less g at those nodes, which is zero there, on matrices in which they are cut
 * off. What g does to the other nodes comes in as a load. So no method or solver knows of them. */
#ifndef AFE_FIXED_H
#define AFE_FIXED_H

#include "src/stepper/forcing.h"
#include "src/stepper/methods/method.h"

typedef struct {
    int degree;     /* of g over the step */
    double *values; /* g at the Lobatto points of the step; zero at free nodes */
    afe_load load;  /* the step's, with that of g, and none at fixed nodes */
    double *lack;   /* the load that the fixed nodes' equations lacked over the step */

    /* See afe_fixed_plan_halves. */
    double *corners; /* g at the start, the middle and the end of the whole step */
    double whole_time, whole_length;
} afe_fixed;

/* One step, as this file needs to know it. */
typedef struct {
    double time;
    afe_step step; /* with the load of the forcing, and a mean */
    const afe_masses *start_masses, *end_masses;
    double *start;   /* a vector, which gets z once it holds g */
    bool is_planned; /* whether it lies in a half of the step that was planned */
} afe_held_step;

/* Plans g for a Magnus step, from the forcing's samples at its two Gauss points. Each half freezes
 * g' like all else, so g is linear on it. Order 4 needs the corner between them to be where the
 * mean of g over the step comes out right. */
advfe_status afe_fixed_plan_halves(afe_fixed *fixed, afe_forcing *forcing, afe_algebra *algebra,
                                   double time, double length);

/* Sets the fixed nodes to g at the start of a step, and amends the step that the method is
 * to take. The range of g joins that of the forcing's inflow. */
advfe_status afe_fixed_begin(afe_fixed *fixed, afe_forcing *forcing, afe_run *run,
                             const afe_held_step *held, afe_step *step);

/* After the method: sets them to g at its end, and finds what they lacked. */
advfe_status afe_fixed_end(afe_fixed *fixed, afe_run *run, const afe_held_step *held);

void afe_fixed_release(afe_fixed *fixed);

#endif
