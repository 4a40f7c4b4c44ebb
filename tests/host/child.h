/* A part of a test that runs in the child of a fork. */
#ifndef TESTS_CHILD_H
#define TESTS_CHILD_H

/* Fails if an assertion fails in the child, or if the child hangs. */
void assert_passes_in_child(void (*part)(void));

#endif
