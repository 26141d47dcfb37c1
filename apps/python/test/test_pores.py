import tempfile
from pathlib import Path
from unittest import TestCase

import anisogrid
import numpy as np
from numpy.testing import assert_allclose

# A slit of two cells, between an active wall and an inert one.
slit = np.array([[1] * 3, [0] * 3, [0] * 3, [2] * 3], np.uint8)


class Pores(TestCase):
    def test_permeability(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "speed.png")
            found = anisogrid.permeability(
                slit == 0, axes=[1], spacing=2, velocity=True, pressure=True, plot=path
            )
            self.assertEqual(path.read_bytes()[1:4], b"PNG")
        (flow,) = found.axes
        self.assertIsInstance(flow, anisogrid.AxisPermeability)
        assert_allclose([flow.permeability, *flow.permeability_bounds], 1)
        assert_allclose(flow.velocity, [0 * slit, 2 * (slit == 0)], atol=1e-9)
        assert_allclose(flow.pressure[1], [5, 3, 1])

    def test_tensor_and_refusals(self):
        with self.assertWarnsRegex(anisogrid.SolverWarning, "along axis 0"):
            found = anisogrid.permeability(slit, labels={0: 1, "*": 0}, periodic=True)
        assert_allclose(found.tensor, [[0, 0], [0, 0.25]])
        with self.assertRaisesRegex(anisogrid.InputError, "no solid"):
            anisogrid.permeability(np.ones((3, 3)))
        with self.assertRaises(anisogrid.ConvergenceError):
            noise = np.random.default_rng(1).random((30, 30)) < 0.85
            anisogrid.permeability(noise, method={"max_iterations": 1})

    def test_blocks(self):
        found = anisogrid.upscale_permeability(slit == 0, blocks=(4, 2), axes=[1], sides="periodic")
        assert_allclose(found.coefficient, [[[0.25, 0.25]]])
        assert_allclose(found.spread.porosity.mean, 0.5)

    def test_plot(self):
        (flow,) = anisogrid.effective(slit == 0, axes=[1], flux_density=True).axes
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "u.svg")
            u, flux = flow.result.solution, flow.flux_density
            anisogrid.plot(u, path, spacing=2, unit="um", title="a<b", flux=flux, solid=slit > 0)
            for text in [">a&#60;b<", ">axis 1 (µm)<", ">solid<"]:
                self.assertIn(text, path.read_text("utf8"))
            for wrong in [{"flux": u}, {"scale": "cubic"}, {"slice": {"axis": 5}}, {"colour": 1}]:
                with self.assertRaisesRegex(anisogrid.InputError, next(iter(wrong))):
                    anisogrid.plot(u, path, **wrong)

    def test_electrode(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "z.svg")
            omega = np.logspace(-6, 0, 4)
            found = anisogrid.electrode(
                slit, pores=0, active=[1, 2], axes=[1], omega=omega, plot=path, title="Cell 3"
            )
            self.assertIn(">Cell 3<", path.read_text("utf8"))
        low = found.axes[0].impedance[0]
        assert_allclose([found.surface_area, low.real, low.imaginary], [6, 9.5 / 18, -1e6 / 6])
