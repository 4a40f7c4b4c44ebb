"""The FEniCS and SLEPc side of the benchmark: one measurement on one rank, printed as JSON.

It assembles its own matrices, and reads only the nodal velocity and the start from the folder.
"""
import argparse
import json
import re
import time
from pathlib import Path
from typing import Any

import dolfin
import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

# The accuracy that libadvfe promises for its eigenvalues.
TOLERANCE = 1e-8


class Problem:
    """P1 elements on a uniform grid, whose vertices FEniCS numbers as libadvfe does."""

    def __init__(self, dimension: int, grid: int, folder: Path) -> None:
        box = dolfin.UnitSquareMesh if dimension == 2 else dolfin.UnitCubeMesh
        mesh = box(*[grid] * dimension)
        self.folder = folder
        self.scalars = dolfin.FunctionSpace(mesh, "P", 1)
        vectors = dolfin.VectorFunctionSpace(mesh, "P", 1)
        self.velocity = dolfin.Function(vectors)
        self.vortex = self.read("velocity", vectors)
        self.trial = dolfin.TrialFunction(self.scalars)
        self.test = dolfin.TestFunction(self.scalars)

    def read(self, name: str, space: Any) -> Any:
        return np.fromfile(self.folder / f"{name}.f8")[dolfin.dof_to_vertex_map(space)]

    def set_velocity(self, values: Any) -> None:
        self.velocity.vector().set_local(values)
        self.velocity.vector().apply("insert")

    def along(self, function: Any) -> Any:
        return dolfin.dot(self.velocity, dolfin.grad(function))

    def advection(self) -> Any:
        trial, test = self.trial, self.test
        return 0.5 * (self.along(trial) * test - self.along(test) * trial) * dolfin.dx

    def regularizer(self) -> Any:
        left, right = (self.along(w) + 0.5 * dolfin.div(self.velocity) * w
                       for w in (self.trial, self.test))
        return left * right * dolfin.dx


def time_velocity(problem: Problem) -> tuple[float, Any]:
    """Reassembles K on its old pattern, from a form that is already compiled."""
    form = dolfin.Form(problem.advection())
    assembler, matrix = dolfin.cpp.fem.Assembler(), dolfin.PETScMatrix()
    for velocity in (-problem.vortex, problem.vortex):
        start = time.perf_counter()
        problem.set_velocity(velocity)
        assembler.assemble(matrix, form)
        elapsed = time.perf_counter() - start
    field, product = matrix.mat().createVecs()
    field.array[:] = problem.read("start", problem.scalars)
    matrix.mat().mult(field, product)
    return elapsed, product.array[dolfin.vertex_to_dof_map(problem.scalars)]


def largest(left: Any, right: Any = None, symmetric: bool = True) -> float:
    """The largest |λ| of left ψ = λ right ψ, by Krylov–Schur; right is positive definite."""
    solver, kinds = SLEPc.EPS().create(), SLEPc.EPS.ProblemType
    solver.setOperators(left, right)
    if right is None:
        solver.setProblemType(kinds.HEP if symmetric else kinds.NHEP)
    else:
        solver.setProblemType(kinds.GHEP if symmetric else kinds.GNHEP)
        factor = solver.getST().getKSP().getPC()
        factor.setType("cholesky")
        factor.setFactorSolverType("cholmod")
    solver.setDimensions(1, min(24, left.getSize()[0]))
    solver.setTolerances(TOLERANCE, 10000)
    solver.solve()
    return float(abs(solver.getEigenvalue(0)))


def time_tables(problem: Problem) -> tuple[float, Any]:
    """One row of the paper's three tables, from the same eigenproblems that libadvfe solves."""
    problem.set_velocity(problem.vortex)
    forms = (problem.trial * problem.test * dolfin.dx, problem.advection(), problem.regularizer())
    assembled = [dolfin.as_backend_type(dolfin.assemble(form)) for form in forms]
    mass, advection, regularizer = (matrix.mat() for matrix in assembled)

    start = time.perf_counter()
    norm_a = largest(advection, mass, symmetric=False)
    norm_q = largest(regularizer, mass)
    scale = mass.getRowSum()
    scale.array[:] = scale.array ** -0.5
    advection.diagonalScale(scale, scale)
    regularizer.diagonalScale(scale, scale)
    square = advection.transposeMatMult(advection)
    excess = regularizer.copy()
    excess.axpy(-1, square, PETSc.Mat.Structure.DIFFERENT_NONZERO_PATTERN)
    row = [norm_a, largest(square) ** 0.5, 1 + 1 / largest(square, excess),
           2 / largest(regularizer.matMult(regularizer), excess) ** 0.5,
           norm_q, 2 * (3 / norm_q) ** 0.5]
    return time.perf_counter() - start, np.array(row)


def main() -> None:
    tasks = {"velocity": time_velocity, "tables": time_tables}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--task", choices=tasks, required=True)
    parser.add_argument("--dimension", type=int, choices=(2, 3), required=True)
    parser.add_argument("--grid", type=int, required=True)
    parser.add_argument("--folder", type=Path, required=True)
    parser.add_argument("--repeats", type=int, default=1)
    asked = parser.parse_args()

    dolfin.set_log_level(dolfin.LogLevel.WARNING)
    dolfin.parameters["form_compiler"]["cpp_optimize_flags"] = "-O3"
    problem = Problem(asked.dimension, asked.grid, asked.folder)
    runs = [tasks[asked.task](problem) for _ in range(asked.repeats)]
    runs[-1][1].tofile(asked.folder / "result.f8")
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    print(json.dumps({"seconds": min(run[0] for run in runs), "peak": 1024 * int(kilobytes)}))


if __name__ == "__main__":
    main()
