from xlhydro.hydraulics.drainage.inlets import *  # noqa: F403  # SHIM
