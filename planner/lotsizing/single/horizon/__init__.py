"""Proofs that the start of a plan is right whatever demand comes later (the paper's §4).

`claims` is the way in. It runs the test of `zero_regret`, or the paper's own `theorems`. Both rest
on `agreement`, which runs the forward recursion beside the plan. Without a proof, `regret` bounds
what the first lot can lose and `notes` says what stood in the way. `first` stops solving at the
first proof. `docs/horizons.md` is the guide, and `docs/horizon-proofs.md` has the arguments.
"""
