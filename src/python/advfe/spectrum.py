"""Spectral bounds of the operators."""

from __future__ import annotations

import ctypes

from . import _convert as convert
from ._handle import Handle, address
from ._library import library
from .constants import Bound, Mass
from .operators import Operators


class Spectrum(Handle):
    """The bounds of one set of operators in one mass. It follows their later changes."""

    _free = library.advfe_spectrum_free

    def __init__(self, operators: Operators, mass: Mass | str) -> None:
        self._pointer = convert.output(
            ctypes.c_void_p, library.advfe_spectrum_create,
            address(operators, Operators, "operators"), convert.choice(Mass, mass))

    def bound(self, bound: Bound | str) -> float:
        """A bound, computed when first asked for."""
        return float(convert.output(ctypes.c_double, library.advfe_spectrum_bound, self._pointer,
                                    convert.choice(Bound, bound)))
