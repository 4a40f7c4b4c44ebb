"""examples/distributed.c gives the serial answer on any number of ranks, and VTK reads its pieces.

Arguments: mpiexec and the example.
"""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from vtk_files import read_grid
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

import advfe

MPIEXEC, EXAMPLE = sys.argv[1:]


def vortex(points):
    s, c = np.sin(np.pi * points.T), np.cos(np.pi * points.T)
    if len(s) == 2:
        return np.column_stack([s[0] * c[1], -c[0] * s[1]])
    return np.column_stack([4 * s[0] * c[1] * c[2], -2 * c[0] * s[1] * c[2],
                            -2 * c[0] * c[1] * s[2]]) * s.prod(axis=0)[:, None]


def hill(points):
    return (np.sqrt(2000) * points**2 * (1 - points)**4).prod(axis=1)


def serial(dimension, divisions, steps):
    """The final field and its norm, from libadvfe alone."""
    mesh = advfe.Mesh.box([divisions] * dimension)
    operators = advfe.Operators(mesh)
    operators.set_velocity(vortex(mesh.coordinates))
    field = operators.project("consistent", hill)
    advfe.Stepper(operators, "crank_nicolson", "consistent", 0.01).advance(field, steps)
    return field, operators.norm("consistent", field)


class Example(unittest.TestCase):
    def check_run(self, ranks, arguments, field, norm):
        output = subprocess.run([MPIEXEC, "-n", str(ranks), EXAMPLE, *map(str, arguments)],
                                stdout=subprocess.PIPE, text=True, check=True).stdout
        numbers = re.fullmatch(r"norm (\S+) probe (\S+)", output.splitlines()[-1]).groups()
        np.testing.assert_allclose(np.array(numbers, float), [norm, field[len(field) // 2]],
                                   rtol=0, atol=1e-10)
        for number in numbers:
            self.assertRegex(number, r"^-?[0.]*[1-9]\.?\d{14}(e-\d+)?$")

    def test_the_model_problem(self):
        self.check_run(2, [], *serial(2, 100, 500))

    def test_the_pieces_make_the_serial_field(self):
        # In the last case, two ranks have no cells and write no piece.
        for ranks, dimension, divisions, pieces in ((1, 2, 8, 1), (3, 3, 4, 3), (4, 2, 2, 2)):
            field, norm = serial(dimension, divisions, 5)
            with tempfile.TemporaryDirectory() as folder:
                index = Path(folder, "z.pvtu")
                self.check_run(ranks, ["-divisions", divisions, "-steps", 5, "-output", index,
                                       "-cube", dimension - 2], field, norm)
                self.assertEqual(len(list(Path(folder).iterdir())), pieces + 1)
                grid = read_grid(index, vtkXMLPUnstructuredGridReader)
            places = np.rint(divisions * vtk_to_numpy(grid.GetPoints().GetData())).astype(int)
            nodes = places @ (divisions + 1)**np.arange(3)
            self.assertEqual(set(nodes), set(range(len(field))))
            self.assertEqual(grid.GetNumberOfCells(),
                             {2: 2, 3: 6}[dimension] * divisions**dimension)
            np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray("z")),
                                       field[nodes], rtol=0, atol=1e-10)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
