"""The public headers stand alone, and take no name from the host. The argument is libadvfe.a."""

import re
import subprocess
import sys
import unittest

import headers

ARCHIVE = sys.argv[1]
# petsc.h belongs to another library, and needs MPI.
HEADERS = sorted({path.name for path in headers.FOLDER.glob("*.h")} - {"petsc.h"})


def includes(header):
    text = (headers.FOLDER / header).read_text(encoding="utf-8")
    return set(re.findall(r'#\s*include [<"](.*)[>"]', text))


def compile_text(text, *command):
    return subprocess.run([*command, "-fsyntax-only", "-pedantic-errors", "-Wall", "-Wextra",
                           "-Werror", f"-I{headers.FOLDER.parent}", "-"],
                          input=text, capture_output=True, text=True)


class Headers(unittest.TestCase):
    def test_each_compiles_alone_as_c99_and_has_c_linkage_in_cxx(self):
        for header in HEADERS:
            include = f"#include <advfe/{header}>\n"
            # C++ refuses to declare a function again with another linkage.
            again = "".join(f'extern "C" decltype({name}) {name};\n'
                            for name in headers.functions(header))
            for result in (compile_text(include * 2, "cc", "-xc", "-std=c99"),
                           compile_text(include + again, "c++", "-xc++", "-std=c++11")):
                self.assertEqual(result.returncode, 0, result.stderr)

    def test_the_umbrella_includes_them_all(self):
        self.assertEqual(includes("advfe.h"),
                         {f"advfe/{header}" for header in HEADERS if header != "advfe.h"})

    def test_none_includes_a_dependency(self):
        for header in HEADERS:
            foreign = {name for name in includes(header) if not name.startswith("advfe/")}
            self.assertLessEqual(foreign, {"stddef.h", "stdint.h"}, header)

    def test_none_shows_a_layout(self):
        """check.py would not notice a change in one."""
        for path in headers.FOLDER.glob("*.h"):
            self.assertNotRegex(path.read_text(encoding="utf-8"), r"\b(struct|union)\s*\w*\s*\{")

    def test_the_constants_are_read_as_the_compiler_reads_them(self):
        """The other tests rely on headers.py."""
        constants = headers.constants()
        self.assertEqual((constants["ADVFE_ERROR_CALLBACK"], constants["ADVFE_ALL_LABELS"]),
                         (10, -1))
        result = compile_text("#include <advfe/advfe.h>\n" + "".join(
            f'_Static_assert({name} == {value}, "{name}");\n' for name, value in constants.items()),
            "cc", "-xc", "-std=c11")
        self.assertEqual(result.returncode, 0, result.stderr)

    def test_the_archive_keeps_to_its_prefixes(self):
        """A static link has no version script to hide a name that the host may use too."""
        lines = subprocess.run(["nm", "--extern-only", "--defined-only", "--format=posix", ARCHIVE],
                               stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
        names = {line.split()[0] for line in lines if re.match(r"[A-Za-z]\w* [A-Za-z] ", line)}
        private = ("afe_", "advfe_private_")
        self.assertEqual({name for name in names if not name.startswith(private)},
                         set(headers.functions()))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
