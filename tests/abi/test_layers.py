"""The library keeps to its layers, and each check notices a breach.

Arguments: the build folder, and the names of the libraries that were built in it.
"""

import json
import sys
import unittest
from pathlib import Path

import layers

ROOT = Path(__file__).resolve().parents[2]
BUILD, LIBRARIES = Path(sys.argv[1]), sys.argv[2:]

TEXTS = {str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
         for folder in ("lib", "src") for path in sorted((ROOT / folder).rglob("*.[ch]"))
         if ROOT / "src/fortran" not in path.parents}


def built_objects() -> dict[str, Path]:
    """An object file of each source of the libraries."""
    objects = {}
    for command in json.loads((BUILD / "compile_commands.json").read_text(encoding="utf-8")):
        source, output = (BUILD / command["file"]).resolve(), BUILD / command["output"]
        if output.parent.name.startswith("libadvfe") and output.exists() and ROOT in source.parents:
            objects[str(source.relative_to(ROOT))] = output
    return {name: path for name, path in objects.items() if name in TEXTS}


CALLS = layers.calls(built_objects())


def with_call(caller: str, callee: str) -> layers.Uses:
    return {**CALLS, caller: {**CALLS[caller], callee: "afe_breach"}}


class Layers(unittest.TestCase):
    maxDiff = None

    def test_every_source_is_seen(self) -> None:
        # Each processor has its own kernels.
        optional = ("lib/kernels/",) + (() if "advfe-petsc" in LIBRARIES else ("src/petsc/",))
        self.assertEqual([name for name in TEXTS if name.endswith(".c") and name not in CALLS
                          and not name.startswith(optional)], [])

    def test_no_files_call_each_other_in_a_circle(self) -> None:
        self.assertEqual(layers.circles(CALLS), [])

    def test_folders_call_and_include_only_downwards(self) -> None:
        self.assertEqual(layers.upward_uses(CALLS), [])
        self.assertEqual(layers.upward_uses(layers.includes(TEXTS)), [])

    def test_private_headers_stay_private(self) -> None:
        self.assertEqual(layers.private_includes(TEXTS), [])

    def test_lib_knows_nothing_of_advection(self) -> None:
        self.assertEqual(layers.advection_in_lib(TEXTS), [])


class Breaches(unittest.TestCase):
    def test_a_circle_through_several_files(self) -> None:
        self.assertNotIn("src/stepper/envelope.c", CALLS["src/stepper/advance.c"])
        found = layers.circles(with_call("src/stepper/envelope.c", "src/stepper/advance.c"))
        self.assertIn("afe_breach", " ".join(found))

    def test_a_call_upwards_or_sideways(self) -> None:
        for caller in ("lib/vector.c", "src/spectrum/spectrum.c", "src/io/vtu.c"):
            found = layers.upward_uses(with_call(caller, "src/stepper/advance.c"))
            self.assertIn("afe_breach", " ".join(found))

    def test_a_folder_in_no_layer(self) -> None:
        self.assertTrue(layers.upward_uses({"src/new/file.c": {}}))

    def test_an_include_upwards(self) -> None:
        texts = {"src/mesh/a.h": '#include "src/space/b.h"', "src/space/b.h": ""}
        self.assertTrue(layers.upward_uses(layers.includes(texts)))

    def test_a_private_header(self) -> None:
        for header in ('"src/algebra/inside.h"', "<suitesparse/umfpack.h>"):
            self.assertTrue(layers.private_includes({"src/stepper/a.c": "#include " + header}))

    def test_advection_in_lib(self) -> None:
        for text in ("double *nodal_velocity;", "#include <advfe/mesh.h>"):
            self.assertTrue(layers.advection_in_lib({"lib/sparse/a.c": text}))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
