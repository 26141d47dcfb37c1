"""Multigrid for Poisson and diffusion problems on NumPy arrays.

The numerics run in one Node process, which starts at the first call and ends with Python.
"""

from ._errors import ConvergenceError, Error, InputError, ProcessError, SolverWarning
from ._media import effective, upscale
from ._physics import conductance, evolve, face_flows, flux_density
from ._pictures import plot
from ._pores import (
    AxisElectrode,
    AxisPermeability,
    Electrode,
    Impedance,
    Permeability,
    electrode,
    permeability,
    upscale_permeability,
)
from ._reading import read_array, read_medium
from ._results import (
    AxisFlow,
    Conductance,
    Effective,
    Evolution,
    Medium,
    Progress,
    Result,
    Upscaled,
)
from ._solving import Solver, solve

__all__ = [
    "AxisElectrode",
    "AxisFlow",
    "AxisPermeability",
    "Conductance",
    "ConvergenceError",
    "Effective",
    "Electrode",
    "Error",
    "Evolution",
    "Impedance",
    "InputError",
    "Medium",
    "Permeability",
    "ProcessError",
    "Progress",
    "Result",
    "Solver",
    "SolverWarning",
    "Upscaled",
    "conductance",
    "effective",
    "electrode",
    "evolve",
    "face_flows",
    "flux_density",
    "permeability",
    "plot",
    "read_array",
    "read_medium",
    "solve",
    "upscale",
    "upscale_permeability",
]

# Tracebacks and pickles show the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
