"""The life of the Node process. These tests watch it through Linux's /proc."""

import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import TestCase

import anisogrid
import numpy as np
from anisogrid import _connection
from numpy.testing import assert_array_equal

# Jacobi with a tiny weight gains nothing, and with this many sweeps is slow to be given up.
ENDLESS = {
    "shape": (511, 511),
    "rhs": 1,
    "method": {
        "smoother": "jacobi",
        "weight": 1e-3,
        "sweeps": 100,
        "accelerator": "none",
        "max_iterations": 10**9,
    },
}


def child_pid():
    return _connection._connection.child._process.pid


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def ends(pid):
    deadline = time.monotonic() + 30
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not is_running(pid)


def megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def peak(scale):
    return anisogrid.solve(shape=(15, 15), rhs=scale).solution.max() / scale, child_pid()


def signal_soon(pid, number):
    threading.Timer(0.5, os.kill, (pid, number)).start()


class Interruptions(TestCase):
    def setUp(self):
        self.solver = anisogrid.Solver(shape=(31, 31), rhs=1)
        self.solver.update(reaction=np.full((31, 31), 5))
        self.before = self.solver.solve().solution
        self.pid = child_pid()

    def check_recovery(self):
        self.assertTrue(ends(self.pid))
        assert_array_equal(self.solver.solve().solution, self.before)

    def test_ctrl_c(self):
        # A shell starts background jobs with this signal ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with self.assertRaises(KeyboardInterrupt):
            signal_soon(os.getpid(), signal.SIGINT)
            anisogrid.solve(**ENDLESS)
        self.check_recovery()

    def test_a_death_during_a_call(self):
        with self.assertRaisesRegex(anisogrid.ProcessError, "killed by signal 9"):
            signal_soon(self.pid, signal.SIGKILL)
            anisogrid.solve(**ENDLESS)
        self.check_recovery()

    def test_a_death_between_calls(self):
        os.kill(self.pid, signal.SIGKILL)
        ends(self.pid)
        # Its other threads may take a moment longer.
        _connection._connection.child._process.wait()
        self.check_recovery()

    def test_bad_input_does_not_end_the_process(self):
        for rhs in (object(), np.ones(3)):
            self.assertRaises(anisogrid.InputError, self.solver.solve, rhs)
        self.solver.solve()
        self.assertEqual(child_pid(), self.pid)


class Endings(TestCase):
    def test_no_child_outlives_python(self):
        start = "import test_process as t, os, time; print(t.peak(1)[1], flush=True); "
        for rest in [
            "pass",
            "os._exit(0)",
            "t.signal_soon(os.getpid(), 9); t.anisogrid.solve(**t.ENDLESS)",
            # A fork that lives on must not hold the pipes open.
            "os._exit(0) if os.fork() else os.read(0, 1)",
        ]:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            command = [sys.executable, "-c", start + rest]
            with self.subTest(rest), subprocess.Popen(command, **pipes) as python:
                self.assertTrue(ends(int(python.stdout.readline())))

    def test_node_is_missing_or_old(self):
        def complaint(folder):
            command = [sys.executable, "-c", "import anisogrid; anisogrid.solve(shape=[3])"]
            environment = {"PATH": folder, "PYTHONPATH": os.environ["PYTHONPATH"]}
            return subprocess.run(command, env=environment, capture_output=True, text=True).stderr

        with tempfile.TemporaryDirectory() as folder:
            self.assertIn("Node.js 20.19 or later, but none is on the PATH", complaint(folder))
            node = Path(folder, "node")
            node.write_text("#!/bin/sh\necho v20.9.0\n")
            node.chmod(0o755)
            self.assertIn(f"but {node} is v20.9.0", complaint(folder))


class Surroundings(TestCase):
    SOLVE = (
        "import anisogrid, sys; print(anisogrid.solve(shape=[1], rhs=8).solution, file=sys.stderr)"
    )

    def check(self, program, **environment):
        done = subprocess.run(
            [sys.executable, "-c", program],
            env={**os.environ, **environment},
            capture_output=True,
            text=True,
            timeout=60,
        )
        self.assertEqual(done.stderr, "[1.]\n")

    def test_a_preload_may_print_and_read(self):
        with tempfile.TemporaryDirectory() as folder:
            preload = Path(folder, "preload.cjs")
            preload.write_text(
                "console.log('loaded'); process.stdin.resume();"
                "setInterval(() => require('fs').writeSync(1, 'tick'), 1).unref();"
            )
            self.check(self.SOLVE, NODE_OPTIONS=f"--require {preload}")

    def test_python_may_have_no_standard_streams(self):
        self.check(f"import os; os.close(0); os.close(1); {self.SOLVE}")


class Sharing(TestCase):
    def test_threads_get_their_own_answers(self):
        scales = [2.0**power for power in range(40)]
        with ThreadPoolExecutor(8) as pool:
            self.assertEqual(set(pool.map(peak, scales)), {peak(1)})

    def test_processes_have_their_own_children(self):
        value, pid = peak(1)
        solver = anisogrid.Solver(shape=(15, 15))
        for kind in ("fork", "spawn"):
            with multiprocessing.get_context(kind).Pool(1) as pool:
                [(theirs, other)] = pool.map(peak, [2])
                self.assertEqual(pool.apply(solver.solve, [1]).solution.max(), value)
            self.assertEqual(theirs, value)
            self.assertNotEqual(other, pid)
            self.assertTrue(ends(other))
        self.assertEqual(peak(1), (value, pid))

    def test_a_fork_does_not_wait_for_another_thread(self):
        started, may_end = threading.Event(), threading.Event()

        def hold(_):
            started.set()
            may_end.wait()

        with ThreadPoolExecutor(1) as threads:
            held = threads.submit(anisogrid.solve, shape=(63, 63), rhs=1, progress=hold)
            started.wait()
            try:
                with multiprocessing.get_context("fork").Pool(1) as pool:
                    self.assertGreater(pool.apply_async(peak, [1]).get(60)[0], 0)
            finally:
                may_end.set()
            self.assertEqual(held.result().status, "converged")


class Memory(TestCase):
    def check_level(self, work, rounds, allowance):
        """After a third of the rounds, in which heaps find their size."""
        sizes = []
        for count in (rounds // 3, rounds - rounds // 3):
            for _ in range(count):
                work()
            gc.collect()
            sizes.append(np.array([megabytes(os.getpid()), megabytes(child_pid())]))
        self.assertTrue(all(sizes[1] - sizes[0] < (5, allowance)), sizes)

    def test_ten_thousand_calls(self):
        rhs = np.ones((6, 6))
        self.check_level(lambda: anisogrid.solve(rhs=rhs), 10_000, 40)

    def test_dropped_solvers(self):
        # Each holds more than 7 MB, so those of the last 40 rounds would add 280.
        self.check_level(lambda: anisogrid.Solver(shape=(511, 511)).solve(1), 60, 80)
