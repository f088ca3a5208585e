from xlhydro.hydraulics.networks.epanet.model import *  # noqa: F403  # SHIM
