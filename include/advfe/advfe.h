/** @file
 *  The whole public API of libadvfe.
 */

/** @mainpage
 *  Include advfe.h, or only what you need: mesh.h and gmsh.h, operators.h and field.h, spectrum.h,
 *  scheme.h and stepper.h, output.h, status.h and version.h.
 *
 *  Rules that hold for every function:
 *  - A field has one double per mesh node, in the caller's order. Points and vectors are
 *    interleaved. A periodic image repeats its master's value; a node in no cell keeps its value.
 *  - Input arrays are copied, or used during the call only. A stepper keeps a callback and its
 *    context until they are replaced or it is freed.
 *  - A handle holds a counted reference to those it was made from: free them in any order.
 *  - A failed call changes nothing, sets an output handle to NULL and leaves its reason in
 *    advfe_last_error().
 *  - Different handles may be used from different threads at once. So may steppers and spectra that
 *    share one operators handle, while nobody changes it.
 */
#ifndef ADVFE_ADVFE_H
#define ADVFE_ADVFE_H

#include <advfe/field.h>
#include <advfe/gmsh.h>
#include <advfe/mesh.h>
#include <advfe/operators.h>
#include <advfe/output.h>
#include <advfe/scheme.h>
#include <advfe/spectrum.h>
#include <advfe/status.h>
#include <advfe/stepper.h>
#include <advfe/version.h>

#endif
