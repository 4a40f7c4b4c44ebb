"""Finds PETSc's fastest way to the library's answer, among solvers, formats and ranks."""
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import bsr_matrix, csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from cases import Job
from programs import CORES, PEER_ENVIRONMENT, Failure, Programs, Result, difference, note

AGREEMENT = 1e-10
# A variant is cut short once it cannot finish within this multiple of the best time so far.
MARGIN = 1.15
# A format changes only a solver's products. So where one format takes this multiple of the best
# time, the other is left out.
FORMAT_GAIN = 1.5
# The first word of PETSc's binary files.
MATRIX_CLASS, VECTOR_CLASS = 1211216, 1211214
# The root s = 1/4 + i√3/12 of pade4's stage, as it acts on a real and an imaginary part.
PADE_ROOT = np.array([[1 / 4, -np.sqrt(3) / 12], [np.sqrt(3) / 12, 1 / 4]])


@dataclass(frozen=True)
class Variant:
    method: str
    options: str
    sell: bool
    ranks: int

    def __str__(self) -> str:
        ranks = "1 rank" if self.ranks == 1 else f"{self.ranks} ranks"
        return f"{self.method}, {'SELL' if self.sell else 'AIJ'}, {ranks}"


def variants(job: Job) -> list[Variant]:
    """All variants, with the likely winners first so that the others are cut short early."""
    layouts = [(sell, ranks) for ranks in (CORES, 1) for sell in (True, False)]
    if job.scheme == "lax_wendroff":
        return [Variant("one product a step", "", *layout) for layout in layouts]
    found = []
    for sell, ranks in layouts:
        ilu = "ilu" if ranks == 1 else "bjacobi -sub_pc_type ilu"
        for name, preconditioner in (("ILU", ilu), ("Jacobi", "jacobi")):
            found += [Variant(f"{method} with {name}",
                              f"-ksp_type {krylov} -pc_type {preconditioner}", sell, ranks)
                      for method, krylov in (("BiCGStab", "bcgs"), ("GMRES", "gmres"))]
    if job.scheme == "pade4":  # Here AIJ is in blocks of two, which only PETSc's own LU takes.
        return found + [Variant("LU", "-ksp_type preonly -pc_type lu", False, 1)]
    lu = "-ksp_type preonly -pc_type lu"
    umfpack = f"{lu} -pc_factor_mat_solver_type umfpack -mat_umfpack_irstep 0"
    direct = [Variant("LU", lu, False, 1), Variant("LU", lu, True, 1),
              Variant("LU by UMFPACK", umfpack, False, 1),
              Variant("LU by MUMPS", f"{lu} -pc_factor_mat_solver_type mumps", False, CORES)]
    return direct + found if job.grid ** job.dimension <= 100_000 else found + direct


def read_matrix(folder: Path, name: str) -> Any:
    values, columns, starts = (np.fromfile(folder / f"{name}.{kind}", dtype=kind)
                               for kind in ("f8", "i4", "i8"))
    return csr_matrix((values, columns, starts), shape=(len(starts) - 1,) * 2)


def write_petsc(path: Path, integers: list[Any], values: Any) -> None:
    with path.open("wb") as file:
        for array in integers:
            np.asarray(array, dtype=">i4").tofile(file)
        values.astype(">f8").tofile(file)


def write_matrix(folder: Path, name: str, matrix: Any) -> None:
    size = matrix.shape[0]
    write_petsc(folder / f"{name}.petsc", [[MATRIX_CLASS, size, size, matrix.nnz],
                                           np.diff(matrix.indptr), matrix.indices], matrix.data)


def paired(matrix: Any, block: Any) -> Any:
    """The matrix with each entry times a block of 2 × 2. Zeros stay in the pattern."""
    return bsr_matrix((matrix.data[:, None, None] * block, matrix.indices, matrix.indptr)).tocsr()


def write_inputs(folder: Path, job: Job) -> Any:
    """Turns the exported arrays into PETSc's files. Returns the order of their nodes."""
    mass = read_matrix(folder, "M")
    size = mass.shape[0]
    order = reverse_cuthill_mckee(mass, symmetric_mode=True)
    for name in ["M", "Q", *(f"K{call}" for call in range(job.calls if job.channel else 1))]:
        matrix = read_matrix(folder, name)
        if not np.array_equal(matrix.indices, mass.indices):
            raise Failure(f"the peer needs {name} on the pattern of M")
        matrix = matrix[order][:, order].sorted_indices()
        if job.scheme == "pade4" and name == "M":
            write_matrix(folder, "paired", paired(matrix, np.eye(2)))
        if job.scheme == "pade4" and name == "K0":
            matrix = paired(matrix, PADE_ROOT)
        write_matrix(folder, name, matrix)
    for name in ("lumped", "start"):
        write_petsc(folder / f"{name}.petsc", [[VECTOR_CLASS, size]],
                    np.fromfile(folder / f"{name}.f8")[order])
    return order


def attempt(programs: Programs, job: Job, variant: Variant, limit: float) -> Result:
    """Runs one variant. One that was cut short has a forecast time and no answer."""
    report = programs.execute(
        ["mpiexec", "-n", variant.ranks, programs.built / "petsc_peer", "-folder", programs.scratch,
         "-scheme", job.scheme, "-unsteady", int(job.channel),
         "-lumped", int(job.lumped), "-sell", int(variant.sell),
         "-step", job.step, "-steps", job.calls * job.steps, "-limit", limit,
         "-viewer_binary_skip_info", *variant.options.split()], PEER_ENVIRONMENT)
    if "forecast" in report:
        return Result(report["forecast"], 0, None)
    answer = np.fromfile(programs.scratch / "result.petsc", dtype=">f8", offset=8)
    return Result(report["seconds"], report["peak"], answer, f"PETSc: {variant}")


def race(programs: Programs, job: Job, reference: Any, exhaustive: bool) -> Result:
    """The fastest variant that agrees with the reference.

    An exhaustive race cuts nothing short, and every variant must agree.
    """
    programs.library(job, "export")
    order = write_inputs(programs.scratch, job)
    finishers: dict[Variant, Result] = {}
    paces: dict[Variant, float] = {}
    inexact: list[tuple[float, float]] = []

    def enter(variant: Variant) -> None:
        best = min((result.seconds for result in finishers.values()), default=0)
        best = 0 if exhaustive else best  # no limit
        twin = paces.get(replace(variant, sell=not variant.sell), 0)
        if variant.options and variant not in finishers and twin > FORMAT_GAIN * best > 0:
            note(f"  {variant}: left out, since the other format was far behind")
            return
        result = attempt(programs, job, variant, MARGIN * best)
        paces[variant] = result.seconds
        if result.answer is None:
            note(f"  {variant}: cut short, on course for {result.seconds:.3g} s")
            return
        gap = difference(result.answer, reference[order])
        note(f"  {variant}: {result.seconds:.3g} s, differs by {gap:.1e}")
        if gap > AGREEMENT:
            if exhaustive:
                raise Failure(f"{variant} differs by {gap:.1e}")
            inexact.append((result.seconds, gap))
        elif variant not in finishers or result.seconds < finishers[variant].seconds:
            result.answer = result.answer[np.argsort(order)]
            finishers[variant] = result

    for variant in variants(job):
        enter(variant)
    if not finishers:
        raise Failure(f"no variant of PETSc agrees to {AGREEMENT}")
    fastest = min(finishers, key=lambda variant: finishers[variant].seconds)
    for _ in range(programs.repeats - 1):
        enter(fastest)
    winner = finishers[fastest]
    if inexact and min(inexact)[0] < winner.seconds:
        winner.label += " (another took {:.3g} s, but differed by {:.0e})".format(*min(inexact))
    return winner
