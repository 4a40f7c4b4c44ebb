#!/usr/bin/env python3
"""The paper's model problem from Python: a row of its Table 1, and a Crank–Nicolson run."""

import sys

import numpy as np
from numpy.typing import NDArray

import advfe


def start(points: NDArray[np.float64]) -> NDArray[np.float64]:
    x, y = points.T
    return np.asarray(2000 * x**2 * (1 - x)**4 * y**2 * (1 - y)**4)


def main() -> None:
    mesh = advfe.Mesh.box([100, 100])
    operators = advfe.Operators(mesh)
    x, y = np.pi * mesh.coordinates.T
    operators.set_velocity(np.column_stack([np.sin(x) * np.cos(y), -np.cos(x) * np.sin(y)]))

    print("Table 1, h = 0.01")
    for mass, paper in (("consistent", 216.001186), ("lumped", 114.622718)):
        norm = advfe.Spectrum(operators, mass).bound("norm_a")
        print(f"  |A|, {mass:10} {norm:.6f}  paper {paper:.6f}")
        if not abs(norm / paper - 1) < 1e-7:
            sys.exit("That is not the paper's value.")

    field = operators.project("consistent", start)
    norm = operators.norm("lumped", field)
    exact = field.copy()
    advfe.Stepper(operators, "exponential", "lumped", 1.0).advance(exact, 1)
    advfe.Stepper(operators, "crank_nicolson", "lumped", 0.01).advance(field, 100)

    error = operators.norm("lumped", field - exact) / norm
    drift = operators.norm("lumped", field) / norm - 1
    print("Crank-Nicolson, 100 steps to t = 1")
    print(f"  relative error {error:.5e}  drift of the norm {drift:.1e}")
    if not (abs(error / 3.29243e-4 - 1) < 1e-3 and abs(drift) < 1e-12):
        sys.exit("The error should be 3.29243e-04, and the norm should be kept.")


if __name__ == "__main__":
    main()
