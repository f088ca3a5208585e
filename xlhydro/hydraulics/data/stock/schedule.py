from xlhydro.hydraulics.pipes.stock.schedule import *  # noqa: F403  # SHIM
