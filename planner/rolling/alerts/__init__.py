"""What needs a person. `docs/cycle.md` lists the kinds.

`stock`, `supply` and `demand` are about the facts that a plan rests on. They are raised afresh in
every cycle, and say which reading was taken where the facts have two. `plan` and `misfit` follow
from the plan, and last as long as it does. `urgency` says which of them can wait, and `facts`
when two cycles' alerts are about the same thing.
"""
