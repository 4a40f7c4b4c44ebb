#!/usr/bin/env python3
"""Compares the ABI of the sources with the baseline, and fails on anything but additions."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import headers

BASELINE = Path(__file__).resolve().parent / "baseline"


def build(library: str, folder: Path) -> Path:
    """abidw needs debugging information, and the baseline holds it as gcc writes it."""
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("CFLAGS", "CPPFLAGS", "LDFLAGS")} | {"CC": "gcc"}
    if not folder.exists():
        subprocess.run(["meson", "setup", folder, headers.ROOT, "--buildtype=debug",
                        "-Dtests=disabled", "-Dfortran=disabled", "-Dpython=disabled",
                        "-Ddocs=disabled"], env=environment, check=True)
    subprocess.run(["meson", "compile", "-C", folder, library + ":shared_library"], check=True)
    [file] = folder.rglob(f"lib{library}.so")
    return file


def dump(file: Path, header_folder: Path, description: Path) -> None:
    """Describes the exported functions, without paths or the insides of opaque structs."""
    subprocess.run(["abidw", "--exported-interfaces-only", "--headers-dir", header_folder,
                    "--drop-private-types", "--drop-undefined-syms", "--no-corpus-path",
                    "--no-comp-dir-path", "--no-show-locs", "--short-locs", "--no-architecture",
                    "--no-elf-needed", "--no-parameter-names", "--type-id-style", "hash",
                    "--out-file", description, file], check=True)
    if "<function-decl" not in description.read_text(encoding="utf-8"):
        sys.exit(f"abidw found no debugging information in {file}")


def broken_functions(old: Path, new: Path) -> list[str]:
    """abidiff's report, if a function or a type that it uses was removed or changed."""
    result = subprocess.run(["abidiff", "--no-default-suppression", "--no-added-syms", old, new],
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return [result.stdout] if result.returncode != 0 else []


def constants(library: str) -> dict[str, int]:
    """abidiff sees no macro, and no enum that is passed as a plain number."""
    return {name: value for name, value in headers.constants(headers.header_of(library)).items()
            if name not in ("ADVFE_VERSION_MINOR", "ADVFE_VERSION_PATCH")}


def broken_constants(old: dict[str, int], new: dict[str, int]) -> list[str]:
    """The constants that were removed or changed. A limit may grow."""
    return [f"{name} was {value}, and is now {new.get(name, 'gone')}" for name, value in old.items()
            if name not in new or new[name] < value
            or (new[name] > value and not name.startswith("ADVFE_MAX_"))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="rewrite the baseline instead")
    parser.add_argument("libraries", nargs="*", help="default: all that have a version script",
                        default=sorted(path.stem for path in (headers.ROOT / "src").rglob("*.map")))
    arguments = parser.parse_args()
    breaks = []
    with tempfile.TemporaryDirectory() as scratch:
        for library in arguments.libraries:
            file = build(library, Path(scratch, "build"))
            functions, values = BASELINE / f"{library}.abi", BASELINE / f"{library}.json"
            if arguments.update:
                dump(file, headers.FOLDER, functions)
                values.write_text(json.dumps(constants(library), indent=2) + "\n")
            else:
                dump(file, headers.FOLDER, Path(scratch, "new.abi"))
                breaks += broken_functions(functions, Path(scratch, "new.abi"))
                breaks += broken_constants(json.loads(values.read_text()), constants(library))
    if breaks:
        print(*breaks, "The ABI is broken: docs/abi.md says what may change.", sep="\n")
    return 1 if breaks else 0


if __name__ == "__main__":
    sys.exit(main())
