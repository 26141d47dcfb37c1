import contextlib
import io
import json
import pickle
import tempfile
import warnings
from pathlib import Path
from unittest import TestCase

import anisogrid
import numpy as np
from anisogrid._results import Record
from numpy.testing import assert_allclose, assert_array_equal

random = np.random.default_rng(1)


def laplacian(shape):
    """The dense matrix of the second differences, with unit steps."""
    total = 0
    for axis, n in enumerate(shape):
        line = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
        before, after = (np.eye(int(np.prod(part))) for part in (shape[:axis], shape[axis + 1 :]))
        total = total + np.kron(np.kron(before, line), after)
    return total


def direct(matrix, rhs):
    return np.linalg.solve(matrix, rhs.reshape(-1)).reshape(rhs.shape)


def scratch(test):
    folder = tempfile.TemporaryDirectory()
    test.addCleanup(folder.cleanup)
    return Path(folder.name)


class Arrays(TestCase):
    def test_a_solution_is_that_of_the_matrix(self):
        for shape in [(17,), (9, 12), (5, 7, 6)]:
            real = random.normal(size=shape)
            for rhs in (real, real + 1j * real[::-1]):
                result = anisogrid.solve(rhs=rhs, spacing=1, method={"tolerance": 1e-12})
                assert_allclose(result.solution, direct(laplacian(shape), rhs), atol=1e-9)

    def test_every_layout_and_type_gives_the_same_bits(self):
        # More values than go through the pipe at once.
        values = random.integers(0, 2, (41, 40, 43))
        expected = anisogrid.solve(rhs=values.astype(float)).solution
        path = scratch(self) / "f.npy"
        np.save(path, values.astype("u2"))
        types = ["?", "u1", "i1", ">i4", "u8", "f2", "f4", ">f8", np.longdouble]
        for rhs in [
            *(values.astype(name) for name in types),
            np.asfortranarray(values, float),
            np.repeat(values[::-1], 2, axis=1)[::-1, ::2],
            np.load(path, mmap_mode="r"),
            np.ma.array(values),
            values.tolist(),
            values.astype(bool).tolist(),
            list(values),
            path,
        ]:
            assert_array_equal(anisogrid.solve(rhs=rhs).solution, expected)

    def test_arrays_serve_for_lists_and_sides(self):
        x = np.arange(1, 8) * 0.5
        result = anisogrid.solve(
            shape=np.array([7, 4]),
            spacing=np.array([0.5, 2]),
            coefficient={"tensor": np.eye(2)},
            boundary=[{"low": "dirichlet", "high": {"dirichlet": np.float32(4)}}, {"dirichlet": x}],
            remove_mean=np.False_,
            method={"max_iterations": np.int64(50)},
        )
        assert_allclose(result.solution, np.broadcast_to(x[:, None], (7, 4)), rtol=1e-6)

    def test_a_dense_matrix_serves(self):
        rhs = random.normal(size=(5, 6))
        matrix = laplacian(rhs.shape)
        solution = anisogrid.solve(matrix=matrix, rhs=rhs).solution
        assert_allclose(solution, direct(matrix, rhs), atol=1e-6)

    def test_a_result_outlives_later_calls(self):
        out = np.empty((9, 9), np.float32, order="F")
        first = anisogrid.solve(rhs=np.ones((9, 9))).solution
        self.assertIs(anisogrid.solve(rhs=np.full((9, 9), 2), out=out).solution, out)
        assert_array_equal(out, (2 * first).astype(np.float32))

    def test_layers_have_the_harmonic_and_the_arithmetic_mean(self):
        k = np.broadcast_to(np.array([1, 10, 100, 4.0])[:, None], (4, 6))
        across, along = anisogrid.effective(k).axes
        self.assertAlmostEqual(across.effective_coefficient, 1 / np.mean(1 / k), 6)
        self.assertAlmostEqual(along.effective_coefficient, np.mean(k), 5)
        slices = anisogrid.effective([k] * 5, axes=2).axes[0]
        self.assertAlmostEqual(slices.effective_coefficient, np.mean(k), 5)
        phases = anisogrid.effective(k > 1, labels={False: 1, True: 5}, axes=1).axes[0]
        self.assertAlmostEqual(phases.effective_coefficient, 4, 6)
        self.assertIsNone(anisogrid.effective(k > 1, axes=0).axes[0].tortuosity)


class Physics(TestCase):
    def test_a_bar_between_two_terminals(self):
        where = np.zeros((12, 3), np.uint8)
        where[0], where[-1] = 1, 2
        bar = {"centering": "cell", "spacing": 1, "boundary": "neumann", "coefficient": 5}
        found = anisogrid.conductance(bar, terminals={"where": where})
        assert_allclose(found.matrix, 5 * 3 / 10 * np.array([[1, -1], [-1, 1]]), rtol=1e-7)
        bar["terminals"] = {"where": where, "values": {1: 2, 2: 0}}
        with anisogrid.Solver(bar) as solver:
            result = solver.solve()
            density = solver.flux_density(result.solution)
        self.assertAlmostEqual(result.terminals[0].inflow, 3, 6)
        assert_allclose(density[0, 1:-1], 1, rtol=1e-6)
        assert_array_equal(anisogrid.flux_density(result.solution, **bar), density)
        along, across = anisogrid.face_flows(result.solution, bar)
        self.assertEqual((along.shape, across.shape), ((13, 3), (12, 4)))
        assert_allclose(along[1:-1], 1, rtol=1e-6)

    def test_a_sine_decays_at_its_eigenvalue(self):
        wave = np.sin(np.pi * np.arange(1, 32) / 32)
        rate = 2 * (2 * 32 * np.sin(np.pi / 64)) ** 2
        for times in (np.array([0.01, 0.05]), [0.02]):
            found = anisogrid.evolve(transient={"initial": np.outer(wave, wave), "times": times})
            expected = np.exp(-rate * found.times)[:, None, None] * np.outer(wave, wave)
            self.assertEqual(found.solution.shape, (len(times), 31, 31))
            assert_allclose(found.solution, expected, atol=3e-4)

    def test_the_options_of_effective(self):
        image = np.broadcast_to(np.array([0, 7, 0, 7, 9])[:, None], (5, 6))
        options = {"labels": {0: 1, "5-7": 3, "*": 0}, "crop": np.s_[:4, 2:]}
        flow = anisogrid.effective(image, axes=[0], flux_density=True, **options).axes[0]
        self.assertEqual(flow.result.solution.shape, (4, 4))
        assert_allclose(flow.flux_density, [np.full((4, 4), 1.5 / 4), np.zeros((4, 4))], atol=1e-7)
        tensor = anisogrid.effective(image, periodic=True, **options).tensor
        assert_allclose(tensor, np.diag([1.5, 2]), atol=1e-7)
        coarse = anisogrid.upscale(image, blocks=(2, 2), **options).coefficient
        assert_allclose(coarse, [np.full((2, 2), 1.5), np.full((2, 2), 2)])

    def test_a_scan_in_slabs(self):
        scan = random.integers(0, 3, (12, 9, 8))
        options = {"labels": {0: 1, 1: 0.1, 2: 0}, "axes": [0]}
        wanted = anisogrid.effective(scan.astype(float), **options).axes[0]
        found = anisogrid.effective(np.asfortranarray(scan), method={"slabs": 2}, **options).axes[0]
        assert_allclose(found.result.solution, wanted.result.solution, atol=1e-5)
        bare = anisogrid.effective(scan.astype(np.uint8), solution=False, **options).axes[0]
        self.assertEqual((bare.flux, bare.result.solution.size), (wanted.flux, 0))

    def test_bounds_hold_the_flux_of_layers(self):
        k = np.repeat(random.uniform(1, 50, (90, 1)), 80, axis=1)
        low, high = anisogrid.effective(k, axes=0, accuracy=1e-3).axes[0].flux_bounds
        self.assertTrue(low <= 80 / np.sum(1 / k[:, 0]) <= high <= 1.001 * low)

    def test_an_image_without_its_labels_warns(self):
        with self.assertWarnsRegex(anisogrid.SolverWarning, "labels"):
            anisogrid.effective(random.integers(0, 3, (9, 9)))

    def test_a_budget_returns_what_it_reached(self):
        with anisogrid.Solver(shape=(63, 63)) as solver:
            result = solver.solve(1, budget=1)
            self.assertEqual((result.status, result.iterations), ("max-iterations", 1))
            self.assertGreater(solver.solve(1, tolerance=1e-3).residual, 1e-8)


class Scipy(TestCase):
    def test_a_sparse_matrix_of_any_format_serves(self):
        from scipy import sparse

        rhs = random.normal(size=(6, 7))
        dense = laplacian(rhs.shape)
        half = sparse.csr_matrix(dense / 2)
        parts = np.repeat(half.data, 2), np.repeat(half.indices, 2), 2 * half.indptr
        doubled = sparse.csr_matrix(parts)
        formats = [sparse.csc_matrix, sparse.coo_array, sparse.dia_matrix, sparse.dok_matrix]
        for matrix in [doubled, *(kind(dense.astype(int)) for kind in formats)]:
            with anisogrid.Solver(matrix=matrix, shape=rhs.shape) as solver:
                assert_allclose(solver.solve(rhs).solution, direct(dense, rhs), atol=1e-6)
        self.assertEqual(doubled.nnz, 2 * half.nnz)
        line = anisogrid.solve(matrix=sparse.csr_matrix(laplacian((3,))), rhs=1)
        assert_allclose(line.solution, [1.5, 2, 1.5])

    def test_a_matrix_needs_no_grid_and_can_be_replaced(self):
        from scipy import sparse

        order = random.permutation(420)
        first = laplacian((20, 21))[order][:, order]
        second = first + np.diag(random.random(420))
        rhs = random.normal(size=420)
        with anisogrid.Solver(matrix=sparse.csr_matrix(first)) as solver:
            assert_allclose(solver.solve(rhs).solution, direct(first, rhs), atol=1e-6)
            solver.update(matrix=sparse.coo_matrix(second))
            assert_allclose(solver.solve(rhs).solution, direct(second, rhs), atol=1e-6)


class Files(TestCase):
    def test_keys_override_a_problem_file(self):
        folder = scratch(self)
        np.savetxt(folder / "f.csv", np.ones((6, 5)), delimiter=",")
        keys = {"rhs": "f.csv", "spacing": 1, "reaction": 9, "method": {"cycle": "W"}}
        (folder / "p.json").write_text(json.dumps(keys))
        result = anisogrid.solve(folder / "p.json", reaction=0, method={"tolerance": 1e-11})
        assert_allclose(result.solution, direct(laplacian((6, 5)), np.ones((6, 5))))
        self.assertEqual(result.method.cycle, "W")

    def test_the_readers(self):
        folder = scratch(self)
        values = np.arange(24).reshape(2, 3, 4)
        np.savez_compressed(folder / "a.npz", first=values, second=1j * values)
        values.astype(">u2").tofile(folder / "a.raw")
        assert_array_equal(anisogrid.read_array(folder / "a.npz", key="second"), 1j * values)
        raw = anisogrid.read_array(folder / "a.raw", dtype=np.dtype(">u2"), shape=values.shape)
        assert_array_equal(raw, values)

    def test_what_a_file_says_of_its_values(self):
        path = scratch(self) / "k.asc"
        head = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ndx 2\ndy 5\nNODATA_value -9999\n"
        path.write_text(head + "1 2.5 3\n4 -9999 6\n")
        with self.assertWarnsRegex(anisogrid.SolverWarning, "no data"):
            assert_array_equal(anisogrid.read_array(path), [[1, 2.5, 3], [4, np.nan, 6]])
        medium = anisogrid.read_medium(path)
        assert_array_equal(medium.coefficient, [[1, 2.5, 3], [4, 0, 6]])
        self.assertEqual(medium.spacing, [5, 2])
        box = anisogrid.read_medium(path, crop=np.s_[..., 1:])
        assert_array_equal(box.coefficient, [[2.5, 3], [0, 6]])
        named = anisogrid.effective(path)
        given = anisogrid.effective(medium.coefficient, spacing=medium.spacing)
        self.assertEqual(named.axes[0].flux, given.axes[0].flux)
        self.assertIn("closed", " ".join(named.notes))


class Solvers(TestCase):
    def test_updates_and_copies(self):
        f, k = random.uniform(1, 2, (2, 12, 9))
        expected = anisogrid.solve(rhs=f, coefficient=k, reaction=3).solution
        with anisogrid.Solver(coefficient=k) as solver:
            k[:] = np.nan
            solver.update(reaction=3)
            with self.assertRaisesRegex(anisogrid.InputError, "coefficient"):
                solver.update(coefficient=k)
            for each in (solver, pickle.loads(pickle.dumps(solver))):
                assert_array_equal(each.solve(f).solution, expected)
            self.assertEqual(solver.shape, (12, 9))
        with self.assertRaisesRegex(anisogrid.InputError, "closed"):
            solver.solve(f)

    def test_other_calls_do_not_reach_a_solver(self):
        # The child reuses the arrays of one call for the next.
        where = np.pad([[1, 0, 2]], ((9, 20), (9, 18)))

        def overwrite():
            f, k, c, value = random.uniform(1, 2, (4, 30, 30))
            anisogrid.solve(
                rhs=f, coefficient=[k, k], reaction=c, fixed={"where": where, "value": value}
            )

        f, k, c, value = random.uniform(1, 2, (4, 30, 30))
        terminals = {"where": where, "values": {1: 3}, "totals": {2: 1}}
        for held in ({"terminals": terminals}, {"fixed": {"where": where, "value": value}}):
            keys = {"centering": "cell", "rhs": f, "coefficient": k, **held}
            solver = anisogrid.Solver(keys)
            for changes in ({}, {"reaction": c}, held, {"coefficient": c}):
                overwrite()
                solver.update(**changes)
                overwrite()
                keys.update(changes)
                assert_allclose(solver.solve().solution, anisogrid.solve(keys).solution, rtol=1e-6)


class Reports(TestCase):
    def test_bad_input_is_named(self):
        ones = np.ones((4, 5))
        for keys, message in [
            ({}, "grid is not known"),
            ({"rhs": ones, "coefficient": ones.T}, "transposed"),
            ({"rhs": ones, "guess": ones[:3]}, "guess has shape 3×5"),
            ({"rhs": ones, "remove_means": True}, '"remove_means".*"remove_mean"'),
            ({"shape": "4x5"}, "shape"),
            ({"rhs": ones, "reaction": float("nan")}, "reaction.*NaN"),
            ({"rhs": ones, "coefficient": 1j * ones}, "must be real"),
            ({"rhs": ones.astype(str)}, "rhs must hold numbers"),
            ({"rhs": ones, "fixed": {"where": object()}}, "fixed.where must hold numbers"),
            ({"rhs": np.ma.masked_equal(ones, 1)}, "rhs has masked values"),
            ({"rhs": np.broadcast_to(1, (20000,) * 3)}, "memory"),
            ({"shape": (20000,) * 3}, "memory"),
            ({"rhs": np.ones((2, 2, 2, 2))}, "1 to 3 axes"),
            ({"rhs": np.ones((0, 3))}, "rhs"),
            ({"rhs": "absent.npy"}, "cannot read .*absent.npy"),
            ({"rhs": ones, "matrix": ones}, "must be square"),
            ({"rhs": ones, "out": ones.T}, "out is float64 of shape"),
        ]:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                anisogrid.solve(**keys)

    def test_a_failure_carries_its_result(self):
        with self.assertRaisesRegex(anisogrid.ConvergenceError, "^The solve") as caught:
            anisogrid.solve(shape=(63, 65), rhs=1, method={"max_iterations": 1})
        result = pickle.loads(pickle.dumps(caught.exception)).result
        self.assertEqual((result.status, result.solution.shape), ("max-iterations", (63, 65)))

    def test_a_warning_points_at_the_caller(self):
        keys = {"rhs": random.normal(size=(63, 63)), "method": {"tolerance": 1e-30}}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            anisogrid.solve(**keys)
            anisogrid.Solver(**keys).solve()
        found = [(each.category, each.filename) for each in caught]
        self.assertEqual(found, 2 * [(anisogrid.SolverWarning, __file__)])

    def test_progress(self):
        heard = []
        result = anisogrid.solve(shape=(63, 63), rhs=1, progress=heard.append)
        self.assertEqual([each.iteration for each in heard], [*range(1, result.iterations + 1)])
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            anisogrid.solve(shape=(63, 63), rhs=1, progress=True)
        self.assertRegex(shown.getvalue(), f"iteration {result.iterations}, residual .*\n$")
        with self.assertRaisesRegex(anisogrid.Error, "inside"):
            anisogrid.solve(shape=(63, 63), rhs=1, progress=lambda _: anisogrid.solve(shape=[3]))

    def test_every_value_has_a_declared_type(self):
        def check(value):
            if isinstance(value, Record):
                declared = {
                    name for kind in type(value).__mro__[:-1] for name in kind.__annotations__
                }
                self.assertLessEqual(set(vars(value)), declared, type(value))
            parts = vars(value).values() if isinstance(value, Record) else value
            for part in parts if isinstance(value, (Record, list)) else ():
                check(part)

        k = random.uniform(1, 2, (40, 40))
        heard = []
        check(anisogrid.solve(rhs=k, method={"smoother": "line"}))
        check(anisogrid.effective(k, progress=heard.append))
        check(anisogrid.effective(random.random((150, 150)) < 0.65, accuracy=1e-4))
        check(anisogrid.effective(k, periodic=True, flux_density=True, progress=heard.append))
        terminals = {"where": np.pad([[1, 0, 2]], ((9, 30), (9, 28))), "values": {1: 1, 2: 0}}
        keys = {"centering": "cell", "terminals": terminals, "progress": heard.append}
        check(anisogrid.solve(**keys))
        check(anisogrid.conductance(**keys))
        check(anisogrid.evolve(transient={"times": [1e-3]}, **keys))
        check(anisogrid.upscale(k, blocks=(10, 10), progress=heard.append))
        check(heard)
