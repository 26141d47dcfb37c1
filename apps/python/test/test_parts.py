"""Schedules, faces, gradients, and the solver inside SciPy's."""

from unittest import TestCase

import anisogrid
import numpy as np

random = np.random.default_rng(1)


class Physics(TestCase):
    def test_faces_are_arrays_by_axis(self):
        ones = np.ones((4, 5))
        sides = ["neumann", {"low": {"dirichlet": 1}, "high": "dirichlet"}]
        for resistance in ([ones, ones], np.stack([ones, ones])):
            found = anisogrid.solve(spacing=1, boundary=sides, faces={"resistance": resistance})
            self.assertAlmostEqual(found.inflow[1][0], 4 / 9)

    def test_a_sample_takes_faces(self):
        ones = np.ones((4, 6))
        membrane = np.zeros((4, 6))
        membrane[:, 3] = 3
        faces = {"resistance": [0, membrane]}
        for crop, right in [(None, 6 / 9), (np.s_[1:, 2:], 4 / 7)]:
            flow = anisogrid.effective(ones, faces=faces, crop=crop, axes=1).axes[0]
            self.assertAlmostEqual(flow.effective_coefficient, right)
        blocks = anisogrid.upscale(ones, faces=faces, blocks=(4, 3), axes=1).coefficient
        np.testing.assert_allclose(blocks.ravel(), [1, 0.5])

    def test_a_schedule_may_be_arrays(self):
        rate = {"times": np.array([0, 1.0]), "values": np.array([3, 0])}
        run = anisogrid.evolve(
            coefficient=np.ones((4, 5)),
            boundary="neumann",
            sources=[{"at": (1, 2), "rate": rate}],
            probes=[{"name": "well", "at": (1, 2)}],
            transient={"times": [2], "rhs_factor": {"times": [0], "values": [1]}},
        )
        self.assertAlmostEqual(run.states[0].stored, 3)
        self.assertEqual(run.states[0].probes[0].value, run.solution[0, 1, 2])

    def test_gradients_obey_the_scaling_of_k(self):
        k = np.exp(random.normal(size=(6, 7)))
        with anisogrid.Solver(coefficient=k, rhs=1) as solver:
            u = solver.solve().solution
            self.assertAlmostEqual((k * solver.gradient(u, 1).coefficient).sum(), -u.sum())
        flow = anisogrid.effective(k, gradient=True).axes[0]
        self.assertAlmostEqual((k * flow.gradient).sum(), flow.effective_coefficient)


class Many(TestCase):
    def test_each_result_is_that_of_its_own_solve(self):
        with anisogrid.Solver(coefficient=np.exp(random.normal(size=(9, 7)))) as solver:
            f = random.normal(size=(3, 9, 7))
            for many in (f, f[:0], f + 1j * f[::-1], [f[0], 2.5], np.asfortranarray(f)):
                results = solver.solve_many(many)
                self.assertEqual(len(results), len(many))
                for rhs, result in zip(many, results, strict=True):
                    np.testing.assert_allclose(result.solution, solver.solve(rhs).solution, 1e-6)
            self.assertEqual(solver.solve_many(f, budget=0)[2].iterations, 0)

    def test_a_fault_names_its_place(self):
        with anisogrid.Solver(shape=(9, 7)) as solver:
            f = np.ones((3, 9, 7))
            f[2, 4, 5] = np.nan
            for many, words in [
                (f, r"rhs\[2\].*4, 5"),
                ([f[0], f[0].T], r"rhs\[1\]"),
                ([1, None], r"rhs\[1\]"),
                (f[0], "one more axis"),
                (3, "a list"),
            ]:
                with self.assertRaisesRegex(anisogrid.InputError, words):
                    solver.solve_many(many)


class InScipy(TestCase):
    def test_its_solvers_take_the_operator_and_the_preconditioner(self):
        from scipy.sparse.linalg import cg, gmres, lobpcg

        with anisogrid.Solver(coefficient=np.exp(random.normal(size=(40, 30)))) as solver:
            a, m, b = solver.operator(), solver.preconditioner(), random.normal(size=1200)
            for method in (cg, gmres):
                x, failure = method(a, b, M=m, atol=0, maxiter=25)
                self.assertEqual(failure, 0)
                self.assertLess(np.linalg.norm(a @ x - b), 1e-3 * np.linalg.norm(b))
        with anisogrid.Solver(shape=(30, 30), spacing=1) as solver:
            start = random.normal(size=(900, 2))
            a, m = solver.operator(), solver.preconditioner()
            values, _ = lobpcg(a, start, M=m, largest=False, tol=1e-6, maxiter=40)
            self.assertAlmostEqual(values.min(), 4 - 4 * np.cos(np.pi / 31))
