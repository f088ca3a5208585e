from xlhydro.workbooks.kit.book_parts import *  # noqa: F403  # SHIM
