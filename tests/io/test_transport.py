"""The example `transport`, run as a user would, with its files read by VTK.

usage: test_transport.py PROGRAM [TEST...]
"""
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from vtk_files import entries, read_grid
from vtkmodules.util.numpy_support import vtk_to_numpy

PROGRAM = Path(sys.argv.pop(1)).resolve()
LAGOON = Path(__file__).resolve().parents[2] / "examples" / "transport" / "lagoon.msh"


def section(name, rows, header=""):
    lines = "".join(" ".join(map(str, [k + 1, *row])) + "\n" for k, row in enumerate(rows))
    return f"${name}\n{header}{len(rows)}\n{lines}$End{name}\n"


def line_mesh(nodes):
    """The unit interval, with a wind of −2 and a hump at 0.7."""
    x = np.linspace(0, 1, nodes)
    return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
            + section("Nodes", [(place, 0, 0) for place in x])
            + section("Elements", [(1, 0, k, k + 1) for k in range(1, nodes)])
            + section("NodeData", [(-2, 0, 0)] * nodes, '1\n"wind"\n0\n3\n0\n3\n')
            + section("NodeData", np.exp(-200 * (x[:, None] - 0.7)**2), '1\n"hump"\n0\n3\n0\n1\n'))


class Transport(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def run_program(self, *words, status=0):
        result = subprocess.run([PROGRAM, *words], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stdout + result.stderr

    def frames(self):
        """The time, the points and the tracer of each frame."""
        for time, path in entries(self.folder / "results" / "transport" / "transport.pvd"):
            grid = read_grid(path)
            yield (time, vtk_to_numpy(grid.GetPoints().GetData()).copy(),
                   vtk_to_numpy(grid.GetPointData().GetScalars()).copy())

    def test_the_gyre_keeps_norm_and_integral(self):
        printed = self.run_program(LAGOON, "--frames", "4")
        start, end = np.array(re.findall(r"norm (\S+), integral (\S+),", printed), dtype=float)
        np.testing.assert_allclose(end, start, rtol=1e-11)
        times, _, fields = zip(*self.frames())
        np.testing.assert_allclose(times, [0, 0.25, 0.5, 0.75, 1], rtol=1e-12)
        self.assertLess(fields[2][fields[0].argmax()], 0.1)

    def test_fct_keeps_the_bounds(self):
        self.run_program("--scheme", "fct", "--frames=1", LAGOON)
        field = list(self.frames())[-1][2]
        self.assertTrue(field.min() >= -1e-14 and 0.1 < field.max() <= 1)

    def test_a_quarter_turn_moves_the_blob(self):
        self.run_program(LAGOON, "--flow", "rotation", "--end", "0.25", "--centre", "0.1,0",
                         "--width", "0.15", "--scheme", "rk4", "--frames", "1")
        (_, points, start), (_, _, end) = self.frames()
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        x, y, _ = points[start.argmax()] - middle
        exact = np.exp(-((points - middle - [-y, x, 0])**2).sum(axis=1) / 0.15**2)
        self.assertLess(abs(end - exact).max(), 0.02)

    def test_flow_and_start_come_with_the_mesh(self):
        (self.folder / "line.msh").write_text(line_mesh(201))
        self.run_program("line.msh", "--flow", "wind", "--start", "hump", "--end", "0.2",
                         "--scheme", "pade4", "--frames", "1")
        _, points, field = list(self.frames())[-1]
        self.assertLess(abs(field - np.exp(-200 * (points[:, 0] - 0.3)**2)).max(), 1e-3)

    def test_mistakes_are_explained(self):
        self.assertIn("name a mesh", self.run_program(status=2))
        self.assertIn("gmsh -2", self.run_program(LAGOON.with_suffix(".geo"), status=1))
        self.assertIn("gyre, rotation", self.run_program(LAGOON, "--flow", "tide", status=2))
        self.assertIn("2 numbers", self.run_program(LAGOON, "--centre", "1", status=2))
        self.assertFalse(list(self.folder.iterdir()))


if __name__ == "__main__":
    unittest.main()
