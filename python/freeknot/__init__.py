"""The best broken line with free knots: for data, for a function, or for a boundary value problem.

>>> import freeknot
>>> freeknot.approximate("x^2", knots=3).knots.round(6)
array([0.25, 0.5 , 0.75])
"""

from . import _native
from ._certificate import Certificate
from ._notes import FitWarning
from ._problems import approximate, solve
from ._result import Result, load
from ._tables import fit

__version__: str = _native.VERSION
CAN_CERTIFY: bool = _native.CAN_CERTIFY
"""Whether this build has the feature mpfr, which `Result.certify` needs."""

__all__ = ["CAN_CERTIFY", "Certificate", "FitWarning", "Result", "approximate", "fit", "load", "solve"]
