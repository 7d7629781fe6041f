"""Storing and removing a cycle's plans and alerts.

A worker turns outcomes into the named `rows` of one `batch`. The cycle stores them with `writing`,
and `retention` removes them when nobody can ask for them any more. `histories` does that for
what forecast errors are measured from.
"""
