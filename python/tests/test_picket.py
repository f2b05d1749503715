"""Tests of the installed wheel. scripts/test-python.sh runs them."""

import itertools
import os
import signal
import tempfile
import threading
import unittest
from pathlib import Path

import picket

DESIGNS = Path(__file__).resolve().parents[2] / "examples" / "designs"


def holds(dnf, point):
    return any(all(point[abs(lit) - 1] == (lit > 0) for lit in term) for term in dnf)


class Models(unittest.TestCase):
    def test_evidence_is_valid_for_its_own_model_only(self):
        arbiter, fifo = (picket.load(DESIGNS / name) for name in ("arbiter.aag", "fifo.aag"))
        proof = arbiter.check()
        self.assertEqual((proof.verdict, proof.trace), ("unsat", None))
        self.assertIn("valid certificate", arbiter.certify(proof.certificate))
        self.assertRaises(picket.Error, fifo.certify, proof.certificate)
        trace = fifo.check(engines=["bmc"]).trace
        self.assertEqual(len(trace), 3)
        self.assertTrue(dict(zip(fifo.input_names, trace.inputs(1)))["pop"])
        self.assertIn("fails in step 2", fifo.certify(trace.to_text().encode()))
        self.assertIn("$enddefinitions", trace.to_vcd())
        self.assertRaises(IndexError, trace.inputs, 3)

    def test_a_design_gets_a_verdict_for_each_statement(self):
        model = picket.load_verilog(DESIGNS / "draft.sv", reset="!rst_n", parameters={"MostWait": 2})
        verdicts = {own.name: outcome.verdict for own, outcome in zip(model.properties, model.check_each())}
        self.assertEqual([verdicts[name] for name in ("passes_on", "holds_still")], ["unsat", "sat"])
        self.assertEqual([own.name for own in model.properties if own.is_cover], ["streams"])
        self.assertEqual(model.check("starts_empty").verdict, "unsat")
        self.assertRaises(ValueError, model.check)

    def test_a_statement_that_is_not_checked_gives_a_warning(self):
        with tempfile.TemporaryDirectory() as folder:
            design = Path(folder) / "top.sv"
            design.write_text("module top (input a); always @* assert (a); final assert (a); endmodule")
            with self.assertWarnsRegex(UserWarning, "the model lacks this `assert`"):
                picket.load_verilog(design)

    def test_bad_input_raises(self):
        model = picket.load(DESIGNS / "fifo.aag")
        self.assertRaisesRegex(picket.Error, "fifo.v: line 1", picket.load, DESIGNS / "fifo.v")
        self.assertRaisesRegex(picket.Error, "no engine", model.check, engines=["typo"])
        self.assertRaisesRegex(picket.Error, "no property", model.check, 7)
        self.assertRaises(ValueError, model.check, timeout=-1)
        self.assertRaises(ValueError, picket.monotonize, [[0]], [1])

    def test_another_thread_runs_and_can_cancel(self):
        cancel = picket.Cancel()
        threading.Timer(0.2, cancel.cancel).start()
        outcome = picket.load(DESIGNS / "arbiter.aag").check(engines=["bmc"], timeout=60, cancel=cancel)
        self.assertEqual((outcome.verdict, outcome.reason), ("unknown", "interrupted"))

    def test_ctrl_c_ends_a_check(self):
        model = picket.load(DESIGNS / "arbiter.aag")
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        self.assertRaises(KeyboardInterrupt, model.check, engines=["bmc"])
        self.assertEqual(model.check().verdict, "unsat")


class Formulas(unittest.TestCase):
    def test_monotonize_gives_the_minimal_terms(self):
        self.assertEqual(picket.monotonize([[1, 2], [-1, -2]], [-1, -2]), [[1], [2]])

    def test_the_learner_finds_the_formula_and_passes_exceptions_on(self):
        points = [list(point) for point in itertools.product([False, True], repeat=5)]

        def contains(point):
            return 2 <= sum(point) <= 3

        def counterexample(guess):
            return next((own for own in points if all(holds(dnf, own) for dnf in guess) != contains(own)), None)

        self.assertIsNone(counterexample(picket.learn_cdnf(5, contains, counterexample)))
        self.assertRaises(ZeroDivisionError, picket.learn_cdnf, 5, lambda _: 1 // 0, counterexample)
