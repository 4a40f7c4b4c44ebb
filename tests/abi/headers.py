"""What the public headers declare, for the tests that hold other files to them."""

import collections
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "include" / "advfe"

# A type is its name without `const`, with a star for each level of pointer.
Signature = collections.namedtuple("Signature", "result arguments")


def _text(header):
    """A header without comments, and those which it includes if it is the umbrella."""
    text = re.sub(r"/\*.*?\*/", " ", (FOLDER / header).read_text(encoding="utf-8"), flags=re.S)
    if header == "advfe.h":
        return "".join(map(_text, re.findall(r"#include <advfe/(.*)>", text)))
    return text


def _type(declaration):
    words = [word for word in re.findall(r"\w+", declaration) if word != "const"]
    return words[0] + "*" * declaration.count("*")


def signature(result, arguments):
    """A signature from the C text before a function's name and between its parentheses."""
    return Signature(_type(result), [_type(argument) for argument in arguments.split(",")
                                     if argument.strip() not in ("", "void")])


def functions(header="advfe.h"):
    """The signature of each function, by name. One that lacks ADVFE_API is listed too."""
    code = re.sub(r"^#.*|ADVFE_API|typedef[^;]*;", "", _text(header), flags=re.M)
    return {name: signature(result, arguments) for result, name, arguments
            in re.findall(r"([\w\s*]+?)\b(advfe_\w+)\s*\(([^()]*)\)\s*;", code)}


def callbacks(header="advfe.h"):
    """The signature of each type of callback, by name."""
    return {name: signature(result, arguments) for result, name, arguments
            in re.findall(r"typedef\s+(\w+)\s*\(\*(\w+)\)\s*\(([^()]*)\)", _text(header))}


def handles(header="advfe.h"):
    """The names of the opaque types."""
    return re.findall(r"typedef struct \w+ (\w+);", _text(header))


def enums(header="advfe.h"):
    """For each enum, the value of each constant."""
    found = {}
    for body, name in re.findall(r"typedef enum\s*\{(.*?)\}\s*(\w+);", _text(header), flags=re.S):
        found[name] = {}
        value = -1
        for constant, given in re.findall(r"(\w+)\s*(?:=\s*([^,]+))?", body):
            value = found[name][constant] = int(given, 0) if given else value + 1
    return found


def macros(header="advfe.h"):
    """The macros that are plain integers."""
    return {name: int(value) for name, value
            in re.findall(r"^#define (ADVFE_\w+) +\(?(-?\d+)\)? *$", _text(header), flags=re.M)}


def constants(header="advfe.h"):
    """The values of all enums and integer macros."""
    return {**macros(header), **{name: value for enum in enums(header).values()
                                 for name, value in enum.items()}}


def header_of(library):
    """The header of a library: advfe.h for advfe, petsc.h for advfe-petsc."""
    return library.removeprefix("advfe-") + ".h"
