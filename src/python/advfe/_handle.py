"""What all handles share."""

from __future__ import annotations

from typing import Any, NoReturn


class Handle:
    """Owns one reference to an object of the library, and gives it up when collected."""

    _pointer: int | None = None
    _free: Any

    def __del__(self) -> None:
        self._free(self._pointer)

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"a handle of type {type(self).__name__} cannot be copied or pickled; "
                        "make another one from the same arrays")


def address(handle: Handle, kind: type[Handle], name: str) -> int | None:
    """The C pointer of an argument: C could not tell one kind of handle from another."""
    if not isinstance(handle, kind):
        raise TypeError(f"{name} is of type {type(handle).__name__}; it must be "
                        f"advfe.{kind.__name__}")
    return handle._pointer
