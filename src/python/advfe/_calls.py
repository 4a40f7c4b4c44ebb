"""Calls that run Python callbacks, or last long enough to want Ctrl-C.

ctypes drops an exception that leaves a callback, and Python runs no signal handler while its main
thread is in C. So an exception is kept until the library has returned, and a second thread, woken
through signal.set_wakeup_fd(), interrupts the steppers. The call itself stays on the caller's
thread, where the host's OpenMP settings hold and where callbacks may draw.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import time
from types import FrameType
from typing import Any, Callable, Iterator

from ._library import library
from .errors import check

# The signals whose Python handlers commonly raise.
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)
_RETRY_SECONDS = 0.005


class _Call:
    def __init__(self, stepper: int | None) -> None:
        self.stepper = stepper
        self.error: BaseException | None = None
        self.in_callback = False


class _Stack(threading.local):
    """This thread's calls, innermost last: a callback may itself call the library."""

    def __init__(self) -> None:
        self.calls: list[_Call] = []


_stack = _Stack()


class _Watcher:
    """The thread that turns SIGINT into advfe_stepper_interrupt(). It sleeps until a signal."""

    def __init__(self, calls: list[_Call]) -> None:
        self.calls = calls
        self.armed = False
        self.host_descriptor = -1
        self.reader, self.writer = os.pipe()
        os.set_blocking(self.writer, False)
        self.thread = threading.Thread(target=self._watch, name="advfe-interrupt", daemon=True)
        self.thread.start()

    def _watch(self) -> None:
        while numbers := os.read(self.reader, 64):
            if self.host_descriptor >= 0:  # An event loop waits for the same bytes.
                with contextlib.suppress(OSError):
                    os.write(self.host_descriptor, numbers)
            # An interrupt is lost if it comes just before the advance begins, so it is repeated.
            while signal.SIGINT in numbers and self._interrupt():
                time.sleep(_RETRY_SECONDS)

    def _interrupt(self) -> bool:
        with _lock:
            for call in self.calls if self.armed else []:
                library.advfe_stepper_interrupt(call.stepper)
            return self.armed

    def retire(self) -> None:
        """Ends the thread, so that a signal which it has yet to read cannot stop a later call."""
        os.close(self.writer)
        self.thread.join()
        os.close(self.reader)


_watcher: _Watcher | None = None
# Held while the watcher uses a stepper, so that the call cannot end and let that be freed.
_lock = threading.Lock()


def _forget_watcher() -> None:
    global _watcher, _lock
    _watcher, _lock = None, threading.Lock()


os.register_at_fork(after_in_child=_forget_watcher)


def _deferring(handler: Callable[[int, FrameType | None], Any], outermost: _Call) -> Any:
    """A signal handler whose exception fails the calls, and is raised only inside a callback."""
    def deferred(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as error:
            for call in (outermost, *_stack.calls):
                call.error = error
            if _stack.calls and _stack.calls[-1].in_callback:
                raise
    return deferred


@contextlib.contextmanager
def _watching_signals(outermost: _Call) -> Iterator[None]:
    """Surrounds the outermost call of the main thread, and leaves the handlers as they were."""
    global _watcher
    handlers = [(number, handler) for number in _SIGNALS
                if callable(handler := signal.getsignal(number))]
    watcher = None
    try:
        for number, handler in handlers:
            signal.signal(number, _deferring(handler, outermost))
        # A host with a handler of its own may not want the run to stop.
        if (signal.SIGINT, signal.default_int_handler) in handlers:
            watcher = _watcher = _watcher or _Watcher(_stack.calls)
            watcher.armed = True
            watcher.host_descriptor = signal.set_wakeup_fd(watcher.writer)
        yield
    finally:
        if watcher is not None:
            signal.set_wakeup_fd(watcher.host_descriptor)
            watcher.armed = False
            if outermost.error is not None and watcher is _watcher:
                _watcher = None
                watcher.retire()
        # SIGINT is wrapped first and restored last, so that Ctrl-C cannot cut any of this short.
        for number, handler in reversed(handlers):
            signal.signal(number, handler)


def guarded(function: Any, *arguments: Any, stepper: int | None = None) -> None:
    """Calls a function that returns a status. Ctrl-C interrupts the stepper, if one is given."""
    call = _Call(stepper)
    calls = _stack.calls
    depth = len(calls)
    outermost = depth == 0 and threading.current_thread() is threading.main_thread()
    with _watching_signals(call) if outermost else contextlib.nullcontext():
        try:
            calls.append(call)
            if call.error is None:
                status = function(*arguments)
        finally:
            with _lock:
                del calls[depth:]
    if call.error is not None:
        try:
            raise call.error
        finally:
            call.error = None  # The traceback holds this frame: no cycle may keep handles alive.
    check(status)


def callback(kind: Any, body: Callable[..., None]) -> Any:
    """A C callback, for use under guarded(). The body gets all arguments but the context."""
    def enter(*arguments: Any) -> int:
        call = _stack.calls[-1]
        try:
            try:
                call.in_callback = True
                if call.error is None:
                    body(*arguments[:-1])
            finally:
                call.in_callback = False
        except BaseException as error:
            call.error = error
        return int(call.error is not None)
    return kind(enter)


def optional_callback(kind: Any, function: object, body: Callable[..., None]) -> Any:
    """The callback whose body calls the user's function, or NULL if that is None."""
    if function is None:
        return kind()
    if not callable(function):
        raise TypeError(f"the callback is of type {type(function).__name__}; it must be a "
                        "function or None")
    return callback(kind, body)
