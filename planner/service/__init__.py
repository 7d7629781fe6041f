"""The running product: it joins the pure planning of `rolling` to the database of `store`.

    settings   what the plant has configured
    cycle/     one replanning cycle, from taking the lease to publishing
    workers/   the processes that plan a cycle's batches
    background/ processes for work that a person asks for from a page
    daemon/    cycles on a schedule, and the service's health
    operator/  what a person sees and decides
    editing/   what a person changes in the inputs
    what_if/   the plan under other values, before they are stored
    explaining/ why a plan has an order
    exchange/  data from and for other systems
    demo/      the example plant

Transactions begin and end here. `cli` and `web` only parse, call and present.
"""
