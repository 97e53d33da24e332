"""Tollflow simulates a day of expressway traffic and says whether throttling admissions pays, and who pays for it.

>>> import tollflow
>>> study = tollflow.compare("ramp-merge", ["none", "alinea"])
>>> study.table.loc["alinea", "verdict"]
'better'

The names in `__all__`, and `tollflow.gym.AdmissionEnv`, keep working in later releases.
"""

from ._allocation import Allocation, allocate
from ._command import command
from ._decision import Decision, Regulator
from ._errors import InputError, RegulatorError, TollflowError, TollflowWarning
from ._figure import Figure
from ._fit import Fitted, fit
from ._native import VERSION as __version__
from ._network import Network
from ._observation import Observation
from ._results import Run, Study, Sweep
from ._scenario import Scenario
from ._simulation import Simulation, run
from ._studies import compare, sweep
from ._workbench import Workbench, serve

__all__ = [
    "Allocation",
    "Decision",
    "Figure",
    "Fitted",
    "InputError",
    "Network",
    "Observation",
    "Regulator",
    "RegulatorError",
    "Run",
    "Scenario",
    "Simulation",
    "Study",
    "Sweep",
    "TollflowError",
    "TollflowWarning",
    "Workbench",
    "__version__",
    "allocate",
    "command",
    "compare",
    "fit",
    "run",
    "serve",
    "sweep",
]
