"""An exception for each status of the library."""

from __future__ import annotations

from ._library import library
from .constants import Status


class Error(Exception):
    """A failed call. It has changed nothing."""

    status: Status


class ArgumentError(Error, ValueError):
    """An argument has the wrong shape, is not finite or is outside its range."""

    status = Status.ERROR_ARGUMENT


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed."""

    status = Status.ERROR_MEMORY


class MeshError(Error, ValueError):
    """The cells, facets or node pairs do not make a mesh."""

    status = Status.ERROR_MESH


class FileError(Error, OSError):
    """A file could not be opened, read or written."""

    status = Status.ERROR_IO


class FormatError(Error, ValueError):
    """A file is damaged, or is not of the expected format."""

    status = Status.ERROR_FORMAT


class UnsupportedError(Error):
    """The request is well formed, but is not offered."""

    status = Status.ERROR_UNSUPPORTED


class LimitError(Error):
    """A size is beyond a limit of the library."""

    status = Status.ERROR_LIMIT


class UnstableError(Error):
    """The run is unstable, or no stable step exists."""

    status = Status.ERROR_UNSTABLE


class SolverError(Error):
    """A linear solver or an eigensolver failed."""

    status = Status.ERROR_SOLVER


class CallbackError(Error):
    """Stepper.interrupt() stopped the call. A callback's own exception is passed on as it is."""

    status = Status.ERROR_CALLBACK


_BY_STATUS = {int(kind.status): kind for kind in Error.__subclasses__()}


def check(status: int) -> None:
    """Raises the exception of a status, with this thread's last message."""
    if status == Status.OK:
        return
    message = library.advfe_last_error().decode(errors="replace")
    if status in _BY_STATUS:
        raise _BY_STATUS[status](message)
    raise Error(f"{library.advfe_status_name(status).decode()}: {message}")
