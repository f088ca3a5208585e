from xlhydro.importers.stand_ins.conversions import *  # noqa: F403  # SHIM
