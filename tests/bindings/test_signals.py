"""Ctrl-C during a run. The runs would last for years, so one that is not stopped times out."""

import itertools
import os
import signal
import socket
import sys
import threading
import time
import traceback
import unittest

import advfe
import ring
from ring import TURN, assert_near, wave

FOR_EVER = 10**15


def once_running(function, *arguments):
    """Calls a function from another thread, once this one has been inside advance() for a while."""
    def wait():
        main = threading.main_thread().ident
        while not any(frame.f_code.co_name == "advance" for frame, _
                      in traceback.walk_stack(sys._current_frames()[main])):
            time.sleep(0.001)
        time.sleep(0.02)
        function(*arguments)

    threading.Thread(target=wait, daemon=True).start()


def send(number=signal.SIGINT):
    once_running(os.kill, os.getpid(), number)


class Signals(unittest.TestCase):
    def handle(self, number, handler):
        self.addCleanup(signal.signal, number, signal.signal(number, handler))

    def setUp(self):
        # A shell starts its background jobs with SIGINT ignored.
        self.handle(signal.SIGINT, signal.default_int_handler)
        self.stepper, self.field = ring.stepper(), wave()

    def assert_stopped(self, kind=KeyboardInterrupt):
        before = self.field.copy(), self.stepper.time
        with self.assertRaises(kind):
            self.stepper.advance(self.field, FOR_EVER)
        self.assertEqual((list(self.field), self.stepper.time), (list(before[0]), before[1]))

    def test_ctrl_c_stops_this_run_and_not_the_next(self):
        for fuse_steps in (1, 0):
            self.stepper.set_option("fuse_steps", fuse_steps)
            send()
            self.assert_stopped()
            self.stepper.advance(self.field, 10)
        assert_near(self.field, wave(20 * TURN))
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)
        self.assertEqual(signal.set_wakeup_fd(-1), -1)

    def test_ctrl_c_is_not_lost_on_the_way_into_a_callback(self):
        self.stepper.set_monitor(1, lambda *arguments: None)
        for _ in range(20):
            send()
            self.assert_stopped()

    def test_ctrl_c_at_any_line_of_the_package_leaves_it_in_order(self):
        """A loop of single steps spends much of its time there."""
        def trace(frame, event, argument):
            nonlocal lines_left
            if not frame.f_globals["__name__"].startswith("advfe"):
                return None
            lines_left -= 1
            if lines_left == 0:
                signal.raise_signal(signal.SIGINT)
            return trace

        self.stepper.set_monitor(1, lambda *arguments: None)
        for line in itertools.count(1):
            lines_left, stopped = line, False
            try:
                sys.settrace(trace)
                self.stepper.advance(self.field, 1)
            except KeyboardInterrupt:
                stopped = True
            sys.settrace(None)
            self.assertEqual(stopped, lines_left <= 0, line)
            self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler, line)
            self.assertEqual(signal.set_wakeup_fd(-1), -1, line)
            assert_near(self.field, wave(self.stepper.counter("steps") * TURN))
            if not stopped:
                break
        self.stepper.set_monitor(1, None)
        send()
        self.assert_stopped()

    def test_ctrl_c_stops_a_callback_that_waits(self):
        self.stepper.set_monitor(1, lambda *arguments: time.sleep(10**6))
        send()
        self.assert_stopped()

    def test_ctrl_c_stops_a_run_inside_a_callback(self):
        self.stepper.set_monitor(1, lambda *arguments: ring.stepper().advance(wave(), FOR_EVER))
        send()
        self.assert_stopped()

    def test_the_exception_of_another_handler_is_not_lost(self):
        self.handle(signal.SIGTERM, lambda *arguments: 1 // 0)
        self.stepper.set_monitor(1000, lambda *arguments: None)
        send(signal.SIGTERM)
        self.assert_stopped(ZeroDivisionError)

    def test_a_host_that_handles_ctrl_c_keeps_its_run(self):
        seen = []
        self.handle(signal.SIGINT, lambda number, frame: seen.append(number))
        self.stepper.set_monitor(5, lambda *arguments: signal.raise_signal(signal.SIGINT))
        self.stepper.advance(self.field, 9)
        self.assertEqual(seen, [signal.SIGINT])
        assert_near(self.field, wave(9 * TURN))

    def test_an_event_loop_still_hears_of_the_signal(self):
        reader, writer = socket.socketpair()
        with reader, writer:
            writer.setblocking(False)
            signal.set_wakeup_fd(writer.fileno())
            send()
            self.assert_stopped()
            self.assertEqual(signal.set_wakeup_fd(-1), writer.fileno())
            self.assertEqual(reader.recv(8), bytes([signal.SIGINT]))

    def test_interrupt_from_another_thread(self):
        running = threading.Event()
        self.stepper.set_monitor(1, lambda *arguments: running.set())
        threading.Thread(target=lambda: running.wait() and self.stepper.interrupt()).start()
        self.assert_stopped(advfe.CallbackError)


if __name__ == "__main__":
    unittest.main()
