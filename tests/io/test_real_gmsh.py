"""Files that Gmsh itself writes, and the remedies that the reader's messages give.

usage: test_real_gmsh.py [TEST...], with gmsh on the PATH
"""
import itertools
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import advfe
import numpy as np
from numpy.typing import NDArray

# The unit segment, square and cube.
SHAPES = {
    1: "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2}; MeshSize{:} = 0.1;\n",
    2: 'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; MeshSize{:} = 0.2;\n',
    3: 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; MeshSize{:} = 0.3;\n',
}
# These make the square and the cube periodic along every axis.
JOINS = {
    2: "Periodic Curve{2} = {4} Translate{1, 0, 0}; Periodic Curve{3} = {1} Translate{0, 1, 0};\n",
    3: "Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0};"
       "Periodic Surface{6} = {5} Translate{0, 0, 1};\n",
}
# The domain has the number of the side, as the cuts between partitions inherit it.
GROUPS = {
    1: 'Physical Point("side", 7) = {1}; Physical Curve(7) = {1};\n',
    2: 'Physical Curve("side", 7) = {1}; Physical Surface(7) = {1};\n',
    3: 'Physical Surface("side", 7) = {1}; Physical Volume(7) = {1};\n',
}
PIECES = 3
Places = list[tuple[float, ...]]


def gmsh(arguments: str) -> None:
    subprocess.run(["gmsh", "-v", "1", *arguments.split()], check=True)


def mesh_model(script: str, arguments: str) -> None:
    """Writes a.msh, or the pieces a_1.msh and so on, and leaves no older mesh."""
    for path in Path().glob("*.msh"):
        path.unlink()
    Path("a.geo").write_text(script)
    gmsh("a.geo " + arguments)


def centres(mesh: advfe.Mesh, simplices: NDArray[np.int32]) -> Places:
    return [tuple(centre) for centre in mesh.coordinates[simplices].mean(axis=1).round(9)]


def cells_of(meshes: list[advfe.Mesh]) -> Places:
    return sorted(centre for mesh in meshes for centre in centres(mesh, mesh.cells))


def side_of(meshes: list[advfe.Mesh]) -> Places:
    return sorted(centre for mesh in meshes if 7 in mesh.labels
                  for centre in centres(mesh, mesh.label_facets(7)))


class RealGmsh(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def partition(self, script: str, arguments: str) -> list[advfe.Mesh]:
        mesh_model(script, f"-3 -part {PIECES} {arguments}")
        meshes = [advfe.Mesh.read_gmsh(path) for path in Path().glob("*.msh")]
        self.assertEqual(len(meshes), PIECES if "-part_split" in arguments else 1)
        self.assertAlmostEqual(sum(mesh.measure for mesh in meshes), 1, places=13)
        return meshes

    def assert_joined_modulo_one(self, mesh: advfe.Mesh) -> None:
        places = mesh.coordinates.round(6) % 1
        masters = np.arange(mesh.node_count) if mesh.masters is None else mesh.masters
        np.testing.assert_array_equal(places[masters], places)
        self.assertEqual(len(set(masters)), len(np.unique(places, axis=0)))

    def test_pieces_hold_each_cell_and_labelled_facet_once(self) -> None:
        for dimension, shape in SHAPES.items():
            script = shape + GROUPS[dimension]
            mesh_model(script, "-3")
            whole = [advfe.Mesh.read_gmsh("a.msh")]
            self.assertTrue(side_of(whole))
            for arguments in ("-format msh41", "-format msh41 -part_split",
                              "-format msh41 -part_split -bin", "-format msh22 -part_split"):
                with self.subTest(dimension=dimension, arguments=arguments):
                    meshes = self.partition(script, arguments + " -part_ghosts")
                    self.assertEqual(cells_of(meshes), cells_of(whole))
                    self.assertEqual(side_of(meshes), side_of(whole))

    def test_periodic_pieces_join_the_nodes_that_they_have(self) -> None:
        for dimension, arguments in itertools.product(
                (2, 3), ("-format msh41", "-format msh41 -bin -part_ghosts", "-format msh22 -bin")):
            with self.subTest(dimension=dimension, arguments=arguments):
                script = SHAPES[dimension] + JOINS[dimension]
                meshes = self.partition(script, arguments + " -part_split")
                for mesh in meshes:
                    self.assert_joined_modulo_one(mesh)
                self.assertTrue(any(mesh.masters is not None for mesh in meshes))

    def test_a_copy_is_read_without_its_original(self) -> None:
        mesh_model(SHAPES[2] + "Rectangle(2) = {2, 0, 0, 1, 1}; Physical Surface(1) = {2};"
                   "Periodic Surface{2} = {1} Translate{2, 0, 0};\n", "-2")
        mesh = advfe.Mesh.read_gmsh("a.msh")
        self.assertAlmostEqual(mesh.measure, 1, places=13)
        self.assertIsNone(mesh.masters)

    def refusal(self, path: str) -> str:
        with self.assertRaises(advfe.Error) as caught:
            advfe.Mesh.read_gmsh(path)
        return str(caught.exception)

    def follow_remedy(self, path: str, result: str) -> advfe.Mesh:
        """Runs the first command in the refusal of a file. It must give the unit square."""
        command = re.findall(r'"gmsh ([^"]*)"', self.refusal(path))[0]
        gmsh(command.replace("FILE", path).replace("MODEL", "a"))
        mesh = advfe.Mesh.read_gmsh(result)
        self.assertEqual(mesh.nodes_per_cell, 3)
        self.assertAlmostEqual(mesh.measure, 1, places=6)
        return mesh

    def test_other_versions_and_formats_are_converted(self) -> None:
        for arguments in ("-format msh1", "-format msh3", "-format msh3 -bin", "-format msh40"):
            with self.subTest(arguments):
                mesh_model(SHAPES[2] + GROUPS[2], "-2 " + arguments)
                self.assertIn(7, self.follow_remedy("a.msh", "NEW.msh").labels)
        mesh_model(SHAPES[2], "-2 -o a.vtk")
        self.follow_remedy("a.vtk", "NEW.msh")

    def test_a_conversion_keeps_cells_that_are_in_no_group(self) -> None:
        mesh_model(SHAPES[2] + "Physical Curve(7) = {1};\n", "-2 -save_all -format msh40")
        self.assertIn(7, self.follow_remedy("a.msh", "NEW.msh").labels)

    def test_a_script_is_meshed_and_survives(self) -> None:
        Path("script.msh").write_text(SHAPES[2])
        self.follow_remedy("script.msh", "NEW.msh")
        self.assertEqual(Path("script.msh").read_text(), SHAPES[2])

    def test_binary_4_0_and_damaged_files_are_meshed_again(self) -> None:
        """Gmsh no longer writes binary 4.0, but the header decides for it and for the library."""
        Path("a.geo").write_text(SHAPES[2])
        for content in (b"$MeshFormat\n4 1 8\n\1\0\0\0\n$EndMeshFormat\n", b"$MeshFormat\n4.1 0"):
            Path("a.msh").write_bytes(content)
            self.follow_remedy("a.msh", "a.msh")


if __name__ == "__main__":
    unittest.main()
