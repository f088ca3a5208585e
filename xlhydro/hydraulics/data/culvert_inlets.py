from xlhydro.hydraulics.drainage.culvert_inlets import *  # noqa: F403  # SHIM
