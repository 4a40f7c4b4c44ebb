"""The time-stepping schemes."""

from __future__ import annotations

import ctypes

from . import _convert as convert
from ._library import library
from .constants import Choice


class Scheme(Choice):
    """A scheme. str() gives the name by which it may be chosen too."""

    EULER = 0
    RK2 = 1
    NONSTANDARD = 2
    REGULARIZED = 3
    REGULARIZED2 = 4
    REGULARIZED_CUSTOM = 5
    LAX_WENDROFF = 6
    THETA = 7
    CRANK_NICOLSON = 8
    PADE4 = 9
    IMPLICIT_LAX_WENDROFF = 10
    PADE6 = 11
    PADE8 = 12
    RK4 = 13
    EXPONENTIAL = 14
    FCT = 15
    RADAU3 = 16

    @classmethod
    def count(cls) -> int:
        """The number of schemes in the library that is running."""
        return int(library.advfe_scheme_count())

    @classmethod
    def from_name(cls, name: str) -> Scheme:
        """Finds a scheme by a name such as "crank_nicolson"."""
        return cls(convert.output(ctypes.c_int, library.advfe_scheme_from_name,
                                  convert.text(name, "name")))

    def __str__(self) -> str:
        return convert.decoded(library.advfe_scheme_name(self))

    @property
    def order(self) -> int:
        """The order in time; 0 for `exponential`, which has no error in time."""
        return int(library.advfe_scheme_order(self))

    @property
    def is_conservative(self) -> bool:
        """Whether it conserves Stepper.invariant() in the symmetric form between walls."""
        return bool(library.advfe_scheme_is_conservative(self))

    @property
    def is_reversible(self) -> bool:
        """Whether it takes a negative step, which undoes the positive one."""
        return bool(library.advfe_scheme_is_reversible(self))
