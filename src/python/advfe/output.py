"""Writing fields for ParaView and VisIt."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._convert import Path, pointer
from ._handle import Handle, address
from ._library import library
from .errors import check
from .mesh import Mesh


class Snapshot(Handle):
    """A mesh with named fields: the contents of one VTU file."""

    _free = library.advfe_snapshot_free

    def __init__(self, mesh: Mesh) -> None:
        self._pointer = convert.output(ctypes.c_void_p, library.advfe_snapshot_create,
                                       address(mesh, Mesh, "mesh"))
        self._mesh = mesh

    def _set(self, setter: Any, name: str, values: ArrayLike, count: int) -> None:
        array = convert.reals(values, "values", (count,) if np.ndim(values) == 1 else (count, None))
        check(setter(self._pointer, convert.text(name, "name"),
                     convert.integer(array.size // count, "component_count"), pointer(array)))

    def set_field(self, name: str, values: ArrayLike) -> None:
        """Adds or replaces a scalar (node_count,) or a vector (node_count, 2 or 3)."""
        self._set(library.advfe_snapshot_set_field, name, values, self._mesh.node_count)

    def set_cell_field(self, name: str, values: ArrayLike) -> None:
        """Adds or replaces a scalar (cell_count,) or a vector (cell_count, 2 or 3)."""
        self._set(library.advfe_snapshot_set_cell_field, name, values, self._mesh.cell_count)

    def write(self, path: Path) -> None:
        """Writes a VTU file."""
        check(library.advfe_snapshot_write(self._pointer, convert.path(path)))

    def write_piece(self, path: Path, piece: int) -> None:
        """Writes one piece, from 0, of the .pvtu that several processes share."""
        check(library.advfe_snapshot_write_piece(self._pointer, convert.path(path),
                                                 convert.integer(piece, "piece")))

    def write_index(self, path: Path, piece_count: int) -> None:
        """Writes the .pvtu itself, once all its pieces are written."""
        check(library.advfe_snapshot_write_index(self._pointer, convert.path(path),
                                                 convert.integer(piece_count, "piece_count")))


class Series(Handle):
    """A time series: a .pvd file, and the files that it lists. It is complete after every call."""

    _free = library.advfe_series_free

    def __init__(self, path: Path) -> None:
        self._pointer = convert.output(ctypes.c_void_p, library.advfe_series_create,
                                       convert.path(path))

    def write(self, time: float, snapshot: Snapshot) -> None:
        """Writes a snapshot as the next entry."""
        check(library.advfe_series_write(self._pointer, convert.real(time, "time"),
                                         address(snapshot, Snapshot, "snapshot")))

    def add_file(self, time: float, file: Path) -> None:
        """Lists a file that is already written, by its path from the folder of the .pvd."""
        check(library.advfe_series_add_file(self._pointer, convert.real(time, "time"),
                                            convert.path(file)))

    @property
    def entry_count(self) -> int:
        """The number of entries so far."""
        return int(library.advfe_series_count(self._pointer))
