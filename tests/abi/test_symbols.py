"""A library exports what its header declares and its version script lists, and nothing else.

Arguments: the library's name, its file and the project's version.
"""

import re
import subprocess
import sys
import unittest

import headers

NAME, FILE, VERSION = sys.argv[1:]


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def listed():
    """The version node of each name in the version script."""
    [script] = (headers.ROOT / "src").rglob(NAME + ".map")
    text = re.sub(r"/\*.*?\*/", "", script.read_text(encoding="utf-8"), flags=re.S)
    return {name: node for node, body in re.findall(r"([\w.]+)\s*\{\s*global:(.*?)(?:local:|\})",
                                                    text, flags=re.S)
            for name in re.findall(r"([^\s;]+);", body)}


class Symbols(unittest.TestCase):
    maxDiff = None

    def test_the_version_script_lists_the_functions_of_the_header(self):
        public = {name for name, node in listed().items() if node != "ADVFE_PRIVATE"}
        self.assertEqual(public, set(headers.functions(headers.header_of(NAME))))

    def test_only_those_are_exported_each_under_its_version(self):
        nodes = listed()
        lines = run("nm", "--dynamic", "--defined-only", "--format=posix", FILE).splitlines()
        # GNU ld adds a symbol for each version node.
        exported = {(symbol, kind) for symbol, kind, *_ in map(str.split, lines)
                    if symbol.partition("@")[0] not in nodes.values()}
        self.assertEqual(exported, {(f"{name}@@{node}", "T") for name, node in nodes.items()})

    def test_the_macros_the_soname_and_the_project_have_one_version(self):
        macros = headers.macros()
        parts = [str(macros["ADVFE_VERSION_" + part]) for part in ("MAJOR", "MINOR", "PATCH")]
        self.assertEqual(".".join(parts), VERSION)
        self.assertIn(f"[lib{NAME}.so.{parts[0]}]", run("readelf", "--dynamic", FILE))

    def test_only_the_petsc_library_needs_mpi(self):
        parallel = re.findall(r"NEEDED.*\[lib(?:mpi|petsc)", run("readelf", "--dynamic", FILE))
        self.assertEqual(bool(parallel), NAME == "advfe-petsc")


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
