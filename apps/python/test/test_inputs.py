"""Inputs as users have them, and what is said of them."""

import copy
import inspect
import json
import typing
import warnings
from unittest import TestCase

import anisogrid
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from test_calls import scratch

ONES = np.ones((4, 6))


def raster(folder, name, size=30, west=0):
    head = f"ncols 6\nnrows 4\nxllcorner {west}\nyllcorner 0\ncellsize {size}"
    np.savetxt(folder / name, ONES, header=head, comments="")
    return folder / name


class Kinds(TestCase):
    def test_cells_with_no_data_stay_closed_under_labels_and_resistances(self):
        path = scratch(self) / "k.asc"
        path.write_text("ncols 2\nnrows 2\ncellsize 1\nNODATA_value -1\n-1 -1\n4 4\n")
        for options, right in [({"labels": "0=7,4=2"}, 1), ({"reciprocal": True}, 1 / 8)]:
            found = anisogrid.effective(path, axes=[1], sides="periodic", **options)
            assert_allclose(found.axes[0].effective_coefficient, right)

    def test_masked_rows_are_refused(self):
        rows = list(np.ma.masked_greater(np.arange(24.0).reshape(4, 6), 22))
        for keys in ({"rhs": rows}, {"coefficient": rows}, {"coefficient": [rows, rows]}):
            with self.assertRaisesRegex(anisogrid.InputError, r"\[3\] has masked values"):
                anisogrid.solve(**keys)

    def test_an_ellipsis_in_a_crop(self):
        k = np.arange(1.0, 121).reshape(4, 5, 6)
        for crop in (np.s_[..., 1:3], np.s_[1:, ..., 2], np.s_[...], np.s_[:2, :2, ..., :2]):
            cropped, direct = anisogrid.effective(k, crop=crop), anisogrid.effective(k[crop])
            self.assertEqual(cropped.shape, direct.shape)
            self.assertEqual(cropped.axes[0].flux, direct.axes[0].flux)

    def test_resistances_between_periodic_sides(self):
        resistances = np.arange(1.0, 25).reshape(4, 6)
        path = scratch(self) / "r.npy"
        np.save(path, resistances)
        assert_allclose(anisogrid.read_medium(path, reciprocal=True).coefficient, 1 / resistances)
        flux = anisogrid.effective(resistances, reciprocal=True, sides="periodic").axes[0].flux
        ends = {"low": {"dirichlet": 1}, "high": "dirichlet"}
        direct = anisogrid.solve(
            coefficient=1 / resistances, spacing=1, boundary=[ends, "periodic"]
        )
        assert_allclose(flux, direct.inflow[0][0], 1e-6)

    def test_out_must_hold_the_solution(self):
        for kind, rhs in ((np.float32, 1e60), (np.float32, 1e-60), (np.complex64, 1e60j)):
            out = np.full(ONES.shape, 7, kind)
            with self.assertRaisesRegex(anisogrid.InputError, "outside the range of out"):
                anisogrid.solve(rhs=rhs * ONES, out=out)
            assert_array_equal(out, 7)

    def test_the_annotations_can_be_evaluated(self):
        for name in anisogrid.__all__:
            member = getattr(anisogrid, name)
            methods = vars(member).values() if inspect.isclass(member) else ()
            for part in (member, *filter(inspect.isfunction, methods)):
                typing.get_type_hints(part)
        self.assertIs(typing.get_type_hints(anisogrid.effective)["return"], anisogrid.Effective)


class Faces(TestCase):
    def test_take_one_array_for_each_axis(self):
        ones = np.ones((4, 6))
        boundary = [{"low": {"dirichlet": 1}, "high": "dirichlet"}, "neumann"]
        for resistance in ([ones, 5 * ones], np.stack([ones, 5 * ones])):
            faces = {"resistance": resistance}
            result = anisogrid.solve(coefficient=ones, spacing=1, boundary=boundary, faces=faces)
            # Four cells and three faces in series, six times side by side.
            assert_allclose(result.inflow[0][0], 6 / 7)


class Pandas(TestCase):
    def test_nullable_columns(self):
        import pandas as pd

        k = np.arange(1, 25).reshape(4, 6)
        expected = anisogrid.effective(k + 0.0).axes[0].flux
        for kind in ("Float64", "Int64"):
            frame = pd.DataFrame(k).astype(kind)
            self.assertEqual(anisogrid.effective(frame).axes[0].flux, expected)
            frame.iloc[2, 1] = pd.NA
            with self.assertRaisesRegex(anisogrid.InputError, r"\[2, 1\]"):
                anisogrid.effective(frame)


class SolversOfFiles(TestCase):
    def check_forgets_files(self, solver, folder):
        """A copy is set up anew, as the solver itself is after a restart."""
        before = solver.solve(1)
        for path in folder.iterdir():
            path.unlink()
        after = copy.copy(solver).solve(1)
        assert_array_equal(after.solution, before.solution)
        self.assertEqual((after.notes, after.history), (before.notes, before.history))

    def test_a_problem_file_and_all_that_it_names(self):
        folder = scratch(self)
        (folder / "mask.json").write_text('{"mask": [0.5, 1, 0.5], "dilation": 2}')
        np.save(folder / "side.npy", np.arange(6.0))
        problem = {
            "coefficient": [raster(folder, "k.asc").name, 2],
            "boundary": [{"dirichlet": "side.npy"}, "neumann"],
            "method": {"transfers": "mask.json", "maxIterations": 99},
        }
        (folder / "p.json").write_text(json.dumps(problem))
        self.check_forgets_files(anisogrid.Solver(folder / "p.json"), folder)

    def test_a_matrix(self):
        folder = scratch(self)
        head = "%%MatrixMarket matrix coordinate real symmetric\n"
        (folder / "a.mtx").write_text(f"{head}2 2 3\n1 1 2\n2 1 -1\n2 2 3\n")
        self.check_forgets_files(anisogrid.Solver(matrix=folder / "a.mtx"), folder)

    def test_an_update(self):
        folder = scratch(self)
        np.save(folder / "k.npy", 5 * ONES)
        solver = anisogrid.Solver(coefficient=ONES)
        solver.update(coefficient=folder / "k.npy")
        self.check_forgets_files(solver, folder)

    def test_later_files_must_have_the_solvers_cells(self):
        folder = scratch(self)
        coarse, fine = raster(folder, "coarse.asc"), raster(folder, "fine.asc", 10)
        original = anisogrid.Solver(coefficient=coarse)
        for solver in (original, copy.copy(original)):
            solver.update(reaction=coarse)
            self.assertEqual(solver.solve(coarse, guess=fine).spacing, [30, 30])
            self.assertRaisesRegex(anisogrid.InputError, "cell sizes", solver.solve, fine)
            with self.assertRaisesRegex(anisogrid.InputError, "cell sizes"):
                solver.update(coefficient=fine)
        own = anisogrid.Solver(coefficient=coarse, spacing=2)
        own.update(coefficient=fine)
        self.assertEqual(own.solve(fine).spacing, [2, 2])


class Remarks(TestCase):
    def test_a_medium_has_its_own_cells(self):
        result = anisogrid.solve(coefficient=ONES, rhs=1)
        self.assertEqual(result.centering, "cell")
        assert_allclose(result.spacing, 1 / 6)
        self.assertEqual(anisogrid.effective(raster(scratch(self), "k.asc")).spacing, [30, 30])

    def test_results_hold_every_note_and_warning(self):
        k = raster(scratch(self), "k.asc")
        unreachable = {"coefficient": k, "rhs": np.arange(24).reshape(4, 6) ** 0.5}
        method = {"tolerance": 1e-30}
        for find in (
            lambda: anisogrid.solve(**unreachable, method=method),
            lambda: anisogrid.Solver(**unreachable, method=method).solve(),
            lambda: anisogrid.effective(k, method=method),
        ):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = find()
            self.assertIn("the spacing is the file's", found.notes[0])
            self.assertTrue(caught)
            self.assertEqual(found.warnings, [str(warning.message) for warning in caught])
