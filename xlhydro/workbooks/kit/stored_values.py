from xlhydro.workbooks.kit.build import *  # noqa: F403  # SHIM
