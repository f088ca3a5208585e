"""Hydraulic solvers: SI numbers, arrays and dataclasses in and out, with angles in radians.

The names in __all__ are public, and public/ lists them by subject. An impossible argument raises HydraulicError. A
single equation with no solution gives NaN, and a whole system with none raises HydraulicError.
"""

from xlhydro.hydraulics import public as _public
from xlhydro.hydraulics.public.channels import *
from xlhydro.hydraulics.public.drainage import *
from xlhydro.hydraulics.public.forces import *
from xlhydro.hydraulics.public.gauging import *
from xlhydro.hydraulics.public.hydrology import *
from xlhydro.hydraulics.public.mains import *
from xlhydro.hydraulics.public.networks import *
from xlhydro.hydraulics.public.pipes import *
from xlhydro.hydraulics.public.sewers import *
from xlhydro.hydraulics.public.structures import *
from xlhydro.hydraulics.public.water import *
from xlhydro.problems import HydraulicError

__all__ = ["HydraulicError"]
__all__ += _public.channels.__all__
__all__ += _public.drainage.__all__
__all__ += _public.forces.__all__
__all__ += _public.gauging.__all__
__all__ += _public.hydrology.__all__
__all__ += _public.mains.__all__
__all__ += _public.networks.__all__
__all__ += _public.pipes.__all__
__all__ += _public.sewers.__all__
__all__ += _public.structures.__all__
__all__ += _public.water.__all__
