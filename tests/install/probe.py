"""probe.c in Python. On a second line it names the library that it has loaded."""

import numpy as np

import advfe

CELLS = 400
operators = advfe.Operators(advfe.Mesh.box([CELLS], periodic_axes=[0]))
operators.set_velocity(np.ones(CELLS + 1))
norm = advfe.Spectrum(operators, "lumped").bound("norm_a")
field = np.resize([0.0, 1.0, 0.0, -1.0], CELLS + 1)
advfe.Stepper(operators, "crank_nicolson", "lumped", 1 / CELLS).advance(field, 1)
print(f"{advfe.version()} {norm:.3f} {field[0]:.6f} {field[1]:.6f}")
print(advfe._library.library._name)
