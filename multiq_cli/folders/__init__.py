"""One function over many files: finding them, the processes that analyse them, and the verdicts."""

# Port matrices are too small to gain from threads, and workers would fight over the cores.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
