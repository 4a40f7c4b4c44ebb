"""A problem with closed forms for the Python tests: unit speed round a ring of length 1.

With the lumped mass, A is the central difference.
"""

import numpy as np

import advfe

CELLS = 8
STEP = 0.05
# The frequency of wave(), and how far a Crank–Nicolson step turns it.
FREQUENCY = CELLS * np.sin(2 * np.pi / CELLS)
TURN = 2 * np.arctan(STEP * FREQUENCY / 2)


def operators():
    made = advfe.Operators(advfe.Mesh.box([CELLS], periodic_axes=[0]))
    made.set_velocity(np.ones(CELLS + 1))
    return made


def stepper(scheme="crank_nicolson"):
    return advfe.Stepper(operators(), scheme, "lumped", STEP)


def wave(phase=0.0):
    return np.sin(2 * np.pi * (np.arange(CELLS + 1) % CELLS) / CELLS - phase)


def assert_near(found, expected):
    assert np.shape(found) == np.shape(expected), f"{np.shape(found)} is not {np.shape(expected)}"
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12, equal_nan=False)
