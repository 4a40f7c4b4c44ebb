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
# Every struct of the API is opaque. libabigail would tell private from public by the header's base
# name, which src/mesh/mesh.h shares with advfe/mesh.h; so gcc is told to describe no struct at all.
DEBUG_FLAGS = ["-g", "-femit-struct-debug-detailed=none"]


def build(libraries: list[str], folder: Path) -> None:
    """abidw needs debugging information, and the baseline holds it as gcc writes it."""
    environment = os.environ | {"CC": "gcc", "CFLAGS": " ".join(DEBUG_FLAGS)}
    options = [f"-D{name.removeprefix('advfe-')}=enabled" for name in libraries if name != "advfe"]
    subprocess.run(["meson", "setup", folder, headers.ROOT, "--buildtype=plain",
                    "-Dauto_features=disabled", *options], env=environment, check=True)
    subprocess.run(["meson", "compile", "-C", folder], check=True)


def dump(file: Path, description: Path) -> None:
    """Describes the exported functions, without any path."""
    subprocess.run(["abidw", "--exported-interfaces-only", "--drop-undefined-syms",
                    "--no-corpus-path", "--no-comp-dir-path", "--no-show-locs", "--short-locs",
                    "--no-architecture", "--no-elf-needed", "--no-parameter-names",
                    "--type-id-style", "hash", "--out-file", description, file], check=True)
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
        build(arguments.libraries, Path(scratch, "build"))
        for library in arguments.libraries:
            [file] = Path(scratch).rglob(f"lib{library}.so")
            functions, values = BASELINE / f"{library}.abi", BASELINE / f"{library}.json"
            if arguments.update:
                dump(file, functions)
                values.write_text(json.dumps(constants(library), indent=2) + "\n")
            else:
                dump(file, Path(scratch, "new.abi"))
                breaks += broken_functions(functions, Path(scratch, "new.abi"))
                breaks += broken_constants(json.loads(values.read_text()), constants(library))
    if breaks:
        print(*breaks, "The ABI is broken: docs/abi.md says what may change.", sep="\n")
    return 1 if breaks else 0


if __name__ == "__main__":
    sys.exit(main())
