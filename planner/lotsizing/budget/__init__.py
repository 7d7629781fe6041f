"""Cost against the largest expenditure in a block (Romeijn, Romero Morales and van den Heuvel).

Everything rests on one question, the paper's problem P(b̂) of §3: which plan is cheapest if no block
may spend more than a limit? `solver` turns a `problem` into an `instance`, and `routing` picks the
`limit_solver` that answers that question fastest among the `algorithms`:

- `polynomial/` has the paper's polynomial classes (§4.2, §5.2 and §6.2 to §6.4);
- `labels/` has a dynamic program over stock levels, for the NP-hard cases (§4.1, §5.1 and §6.1);
- `mip/` has HiGHS, for fractional lots and for quantities too large for those levels.

`front/` asks the question for one limit after another, to choose a plan and to describe the Pareto
front (§7). The stock model is a special case of this one, and uses all of it.
"""
