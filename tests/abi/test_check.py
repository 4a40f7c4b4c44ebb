"""The ABI check passes additions and fails on breaks, shown on a small library built each way."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import check

FILES = {
    "api.h": """
        typedef struct handle handle;
        typedef enum { FIRST, SECOND } kind;
        typedef int (*callback)(double time, void *context);
        int use(handle *h, kind k, int count, callback c);
    """,
    "private.c": """
        #include "api.h"
        struct handle { int inside; };
        int use(handle *h, kind k, int count, callback c) { return h->inside; }
        int other(void) { return 0; }
    """,
}


class Check(unittest.TestCase):
    def describe(self, old="", new=""):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        folder = Path(scratch.name)
        for name, text in FILES.items():
            (folder / name).write_text(text.replace(old, new))
        subprocess.run(["gcc", *check.DEBUG_FLAGS, "-shared", "-fPIC", "private.c", "-olibrary.so"],
                       cwd=folder, check=True)
        check.dump(folder / "library.so", folder / "library.abi")
        self.assertNotIn(folder.name, (folder / "library.abi").read_text())
        return folder / "library.abi"

    def breaks(self, old, new):
        self.assertIn(old, "".join(FILES.values()))
        return check.broken_functions(self.describe(), self.describe(old, new))

    def test_additions_and_private_changes_pass(self):
        for old, new in (("int other", "int added(void) { return 1; } int other"),
                         ("SECOND", "SECOND, THIRD"),
                         ("int inside", "double more; int inside")):
            self.assertEqual(self.breaks(old, new), [], new)

    def test_breaks_fail(self):
        for old, new in (("int other", "static int other"),
                         ("int count", "long count"),
                         ("int count", "int count, int more"),
                         ("int use", "double use"),
                         ("kind k, int count, callback c", "callback c, int count, kind k"),
                         ("FIRST, SECOND", "FIRST, BETWEEN, SECOND"),
                         ("double time", "float time")):
            self.assertRegex("".join(self.breaks(old, new)), "function int (use|other)", new)

    def test_constants(self):
        old = {"ADVFE_ONE": 1, "ADVFE_MAX_SIZE": 10}
        self.assertEqual(check.broken_constants(old, {**old, "ADVFE_MAX_SIZE": 11, "NEW": 2}), [])
        for new in ({**old, "ADVFE_ONE": 2}, {**old, "ADVFE_MAX_SIZE": 9}, {"ADVFE_ONE": 1}):
            self.assertEqual(len(check.broken_constants(old, new)), 1, new)


if __name__ == "__main__":
    unittest.main()
