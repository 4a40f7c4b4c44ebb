"""Steppers and their callbacks through the Python package, against closed forms."""

import gc
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse

import advfe
import ring
from ring import STEP, TURN, assert_near, wave


class Stop(Exception):
    pass


def stop(*arguments):
    raise Stop


class Runs(unittest.TestCase):
    def test_wave(self):
        stepper, field = ring.stepper(advfe.Scheme.THETA), wave()
        stepper.set_option("theta", 0.5)
        stepper.set_option("solver", "direct")
        stepper.time = 1
        stepper.advance(field, np.int64(5))
        stepper.advance_to(field, 1 + 7 * STEP)
        assert_near(field, wave(7 * TURN))
        stepper.step = 0.3
        assert_near([stepper.time, stepper.step], [1 + 7 * STEP, 0.3])
        self.assertEqual(stepper.option("solver"), advfe.Solver.DIRECT)
        self.assertEqual(stepper.counter("steps"), 7)
        assert_near(stepper.invariant(field), [np.sqrt(0.5)])

    def test_range_and_fractions(self):
        """A step of Euler's turns a spike into (−0.2, 1, 0.2)."""
        stepper, spike = ring.stepper("euler"), np.eye(9)[2]
        repaired = 0.8 * spike + 0.2 * np.roll(spike, 1)
        stepper.set_option("allow_growth", 1)
        stepper.field_count = 3
        stepper.set_range(advfe.ALL_FIELDS, 0, np.inf)
        stepper.set_fractions(1, 2)
        fields = np.array([spike, spike, 1 - spike])
        stepper.advance(fields, 1)
        assert_near(fields, [repaired, repaired, 1 - repaired])
        stepper.set_fractions(1, 0)
        stepper.set_option("range_threshold", 1)
        stepper.advance(np.array([spike] * 3), 1)
        assert_near(stepper.placed_mass(), [0.2 / ring.CELLS, 0, 0])
        with self.assertRaisesRegex(advfe.ArgumentError, "-1 at node 2 of field 0"):
            stepper.advance(-np.array([spike] * 3), 1)

    def test_limits(self):
        stepper, limit = ring.stepper("rk4"), np.sqrt(8) / ring.CELLS
        self.assertAlmostEqual(stepper.stable_step() / limit, 1, 7)
        self.assertTrue(limit / 4 < stepper.safe_step() < limit * (1 + 1e-7))
        self.assertEqual(ring.stepper().stable_step(), np.inf)
        stepper.step = 4 * limit
        with self.assertRaises(advfe.UnstableError):
            stepper.advance(wave(), 100)

    def test_regularizer(self):
        """With R = 10 I, D is 80 I."""
        diagonal = np.diag([10] * ring.CELLS + [0])
        for matrix in (diagonal, scipy.sparse.coo_matrix(diagonal)):
            stepper, field = ring.stepper("regularized_custom"), wave()
            stepper.set_regularizer(matrix)
            stepper.advance(field, 1)
            assert_near(field,
                        (1 - 40 * STEP**2) * wave() - STEP * ring.FREQUENCY * wave(-np.pi / 2))
        with self.assertRaisesRegex(advfe.ArgumentError, r"\(3, 3\)"):
            stepper.set_regularizer(np.eye(3))

    def test_a_field_that_cannot_be_changed_in_place_is_refused(self):
        stepper, frozen = ring.stepper(), wave()
        frozen.flags.writeable = False
        for kind, words, field in ((TypeError, "not list", list(wave())),
                                   (TypeError, "not float32", np.float32(wave())),
                                   (TypeError, "not >f8", wave().astype(">f8")),
                                   (advfe.ArgumentError, "contiguous", wave()[::-1]),
                                   (advfe.ArgumentError, "writeable", frozen),
                                   (advfe.ArgumentError, r"shape \(8,\)", wave()[1:])):
            with self.subTest(words), self.assertRaisesRegex(kind, words):
                stepper.advance(field, 1)
        with self.assertRaisesRegex(TypeError, "steps is 2.5"):
            stepper.advance(wave(), 2.5)
        with self.assertRaisesRegex(advfe.ArgumentError, "64 bits"):
            stepper.advance(wave(), 2**64 + 1)


class Callbacks(unittest.TestCase):
    def test_monitor_gets_fields_to_keep(self):
        stepper, seen = ring.stepper(), []
        stepper.set_monitor(2, lambda *arguments: seen.append(arguments))
        with self.assertRaisesRegex(advfe.ArgumentError, "interval"):
            stepper.set_monitor(-1, stop)
        gc.collect()
        stepper.advance(wave(), 5)
        self.assertEqual([steps for steps, _, _ in seen], [2, 4])
        for steps, time, field in seen:
            assert_near(time, steps * STEP)
            assert_near(field, wave(steps * TURN))

    def test_sources_for_two_fields(self):
        stepper, fields = ring.stepper(), np.zeros((2, 9))
        ramp = np.outer([1, 2], np.ones(9))
        stepper.set_source_callback(lambda time: time * ramp)
        stepper.field_count = 2
        stepper.advance(fields, 20)
        assert_near(fields, ramp / 2)
        stepper.set_source(ramp)
        stepper.advance(fields, 20)
        assert_near(stepper.balance("source"), [1.5, 3])
        with self.assertRaisesRegex(advfe.ArgumentError, r"must be \(2, 9\)"):
            stepper.advance(wave(), 1)

    def test_inflow(self):
        operators = advfe.Operators(advfe.Mesh.box([4]))
        operators.set_velocity(np.ones((5, 1)))
        operators.set_boundary("xmin", "open")
        operators.set_boundary(2, advfe.Boundary.OPEN)
        stepper, field = advfe.Stepper(operators, "crank_nicolson", "lumped", STEP), np.ones(5)
        stepper.set_inflow_callback(lambda time: np.full(5, time))
        stepper.advance(field, 20)
        stepper.set_inflow([3] * 5)
        stepper.advance(field, 20)
        assert_near(stepper.balance("inflow"), [3.5])

    def test_velocity(self):
        stepper, field = ring.stepper(), wave()
        stepper.set_velocity_callback(lambda time: -np.ones(9))
        stepper.advance(field, 3)
        stepper.set_velocity_callback(None)
        stepper.advance(field, 1)
        assert_near(field, wave(-2 * TURN))

    def test_an_exception_comes_out_and_nothing_has_changed(self):
        stepper, field = ring.stepper(), wave()
        for setter in (stepper.set_source_callback, stepper.set_velocity_callback,
                       lambda monitor: stepper.set_monitor(2, monitor)):
            setter(stop)
            with self.assertRaises(Stop):
                stepper.advance(field, 3)
            setter(None)
        stepper.set_source_callback(lambda time: None)
        with self.assertRaisesRegex(TypeError, "result of the source callback"):
            stepper.advance(field, 3)
        stepper.set_source(None)
        stepper.advance(field, 1)
        assert_near([stepper.time, *field], [STEP, *wave(TURN)])

    def test_a_callback_may_advance_another_stepper(self):
        outer, inner, field = ring.stepper(), ring.stepper(), wave()
        outer.set_monitor(1, lambda *arguments: inner.advance(field, 2))
        outer.advance(wave(), 3)
        assert_near(field, wave(6 * TURN))
        inner.set_monitor(1, stop)
        with self.assertRaises(Stop):
            outer.advance(wave(), 3)

    def test_a_callback_cannot_replace_itself_while_it_runs(self):
        stepper = ring.stepper()
        stepper.set_monitor(1, lambda *arguments: stepper.set_monitor(1, None))
        with self.assertRaises(advfe.ArgumentError):
            stepper.advance(wave(), 3)

    def test_threads_keep_their_own_exceptions(self):
        def run(number):
            def monitor(steps, time, field):
                if steps == 200:
                    raise Stop(number)
            stepper = ring.stepper()
            stepper.set_monitor(1, monitor)
            stepper.advance(wave(), 300)

        with ThreadPoolExecutor(4) as pool:
            futures = [pool.submit(run, number) for number in range(4)]
        self.assertEqual([future.exception().args for future in futures], [(0,), (1,), (2,), (3,)])


if __name__ == "__main__":
    unittest.main()
