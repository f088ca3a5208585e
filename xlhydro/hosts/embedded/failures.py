from xlhydro.hosts.embedded.findings import *  # noqa: F403  # SHIM
