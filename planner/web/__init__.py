"""The operator's pages and the JSON API, served beside the scheduler.

`server` listens and runs the application that `app` assembles. A request passes `access`, is parsed
into a model of `parameters`, and reaches a route in `pages/`, `api/` or `monitoring` with its
`context`. A failure becomes an answer in `refusals`. Pages are drawn from `templates/`, with the
geometry of `charts/` and the files in `static/`.

No route decides anything. An action is one method of `RequestContext`, which a form and its API
route both call, so that the two cannot differ.
"""
