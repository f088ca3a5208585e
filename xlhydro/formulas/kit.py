"""The names that every declaration of a formula needs."""

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report, Rows
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.formulas._declare import CHANNELS, DRAINAGE, FORCES, GENERAL, PIPES, SEWERS, WEIRS, formula, listing
from xlhydro.hydraulics.numerics.arrays import Array

__all__ = ["Array", "Call", "Choice", "Example", "Names", "Output", "Parameter", "Quantity", "Report", "Rows", "dim"]
__all__ += ["CHANNELS", "DRAINAGE", "FORCES", "GENERAL", "PIPES", "SEWERS", "WEIRS", "formula", "listing"]
