from xlhydro.cells.studies.declaration import *  # noqa: F403  # SHIM
