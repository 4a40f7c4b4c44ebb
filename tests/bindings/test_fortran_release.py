"""A Fortran program that was linked without symbol versions gets the entries of release 1.0.

Arguments: the module's source, libadvfe-fortran, libadvfe, then gfortran's command.
"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE, LIBRARY, CORE = (Path(name).resolve() for name in sys.argv[1:4])
COMPILER = sys.argv[4:]
# The section stands for a packed array whose descriptor has kept a stride of 2.
PROGRAM = """
use advfe
type(advfe_mesh) :: mesh
type(advfe_operators) :: operators
double precision :: z(5) = [1, 1, 1, 9, 9], integral
if (advfe_mesh_create_box([2], mesh) /= ADVFE_OK) error stop
if (advfe_operators_create(mesh, operators) /= ADVFE_OK) error stop
if (advfe_field_integral(operators, z(::2), integral) /= ADVFE_OK) error stop
print *, integral
end
"""


class Release(unittest.TestCase):
    def test_strides_are_followed_only_for_a_program_of_today(self):
        with tempfile.TemporaryDirectory() as folder:
            def run(*command, **options):
                return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True,
                                      check=True, **options).stdout

            Path(folder, "program.f90").write_text(PROGRAM)
            run(*COMPILER, "-shared", "-fPIC", "-Wl,-soname,libadvfe-fortran.so.1", SOURCE, CORE,
                "-o", "unversioned.so")
            # The trapezoidal rule for 1, 1, 1 and for 1, 1, 9.
            for library, expected in (("unversioned.so", 1), (LIBRARY, 3)):
                run(*COMPILER, "program.f90", library, CORE, "-o", "program")
                printed = run("./program",
                              env={"LD_LIBRARY_PATH": f"{LIBRARY.parent}:{CORE.parent}"})
                self.assertAlmostEqual(float(printed), expected, places=12)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
