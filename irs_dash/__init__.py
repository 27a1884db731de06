"""Which transmit power and which active IRS elements give the best guaranteed energy efficiency?"""

from irs_dash.model.channels import draw_channels
from irs_dash.model.scenario import Scenario
from irs_dash.solvers.solution import Solution, solve
from irs_dash.studies.guarantee import Robustness, robustness
from irs_dash.studies.sweeps import Sweep, sweep
from irs_dash.version import __version__

__all__ = [
    "Robustness",
    "Scenario",
    "Solution",
    "Sweep",
    "__version__",
    "draw_channels",
    "robustness",
    "solve",
    "sweep",
]
