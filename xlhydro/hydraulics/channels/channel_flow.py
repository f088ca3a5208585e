from xlhydro.hydraulics.channels.uniform_flow import *  # noqa: F403  # SHIM
