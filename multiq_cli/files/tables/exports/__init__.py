"""The tables that solvers and instruments export, one program a file. Nothing here imports NumPy."""
