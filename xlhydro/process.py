"""Settings for a Python process that runs only xlhydro."""

import atexit
import gc
import os


def use_one_thread() -> None:
    """Call it before numpy loads. On matrices as small as ours, more threads only wait for each other."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def tune() -> None:
    use_one_thread()
    # Searching the libraries for garbage, as they load and again at exit, takes a fifth of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
