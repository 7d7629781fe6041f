"""What all models share.

A problem's way through a solver:

- `problem` has the common keys, built from `keys` and `values`. `errors` explains a bad one.
- `features` says which keys are in use, and so which algorithms may run.
- `instance` turns the keys into the arrays that kernels read.
- `uncertainty` adds the cost of forecast error to an instance.
- `feasibility` says what any plan can reach, and why none exists.
- `pricing` replays every solver's plan, checks it and gives its cost. `result` holds the answer.

The tools, one of each: `deadline`, `tolerances`, `pareto`, `piecewise`, and `mip` for HiGHS.
`compiled` and `kernel_cache` turn functions into machine code.
"""
