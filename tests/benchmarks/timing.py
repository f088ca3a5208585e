import gc
import subprocess
import sys
import time


def best_times(*jobs, repeat=5):
    """The least time of each job, taken in turn so that all meet the same load."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeat):
        for index, job in enumerate(jobs):
            gc.collect()
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def cold_start(prelude=""):
    """One formula in a new process, after any `prelude` of Python."""
    command = [sys.executable, "-I", "-c", f"{prelude}\nfrom xlhydro.cli import main; main()"]
    subprocess.run([*command, "calc", "=NORMAL_DEPTH(10,0.014,0.0004,4,2)"], check=True, capture_output=True)
