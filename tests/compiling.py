"""Fills the compile cache with every variant at once, before the tests' processes need them."""

from concurrent.futures import ProcessPoolExecutor

from simcore.machine import available_cores
from simcore.workflow.compilations import compile_or_load

# The longest first. A Brownian model compiles the paper's cycle and its own motion.
VARIANTS = ["consistent", "brownian", "turnover"]

if __name__ == "__main__":
    with ProcessPoolExecutor(min(len(VARIANTS), available_cores() + 1)) as pool:
        list(pool.map(compile_or_load, VARIANTS))
