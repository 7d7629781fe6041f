"""Work that a person asks for, in a process of its own, so that it cannot stall the service.

A `pool` takes jobs up to a bound, and has a thread for each `worker`. That supervises one `process`
and ends it when its time is up. `messages` is what the two say to each other, and `inside` is what
a task may call while it runs there. `questions` is the pool for what-ifs and explanations.
"""
