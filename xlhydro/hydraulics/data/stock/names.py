from xlhydro.hydraulics.pipes.stock.names import *  # noqa: F403  # SHIM
