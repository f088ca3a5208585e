from xlhydro.hydraulics.channels.critical_flow import *  # noqa: F403  # SHIM
