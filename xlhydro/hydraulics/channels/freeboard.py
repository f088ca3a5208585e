from xlhydro.hydraulics.channels.canals import *  # noqa: F403  # SHIM
