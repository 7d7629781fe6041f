"""The pages in this process, read as a browser without a screen would read them."""

import warnings
from html.parser import HTMLParser

from planner.web.app import create_app

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # Starlette would rather have httpx2, and works with httpx.
    from starlette.testclient import TestClient


class Html(HTMLParser):
    """A page's text, links, tags and forms."""

    def __init__(self, response):
        super().__init__()
        self.status, self.links, self.forms, self.tags = response.status_code, [], [], []
        self._words = []
        self.feed(response.text)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self.tags.append((tag, values))
        if tag == "a":
            self.links.append(values["href"])
        elif tag == "form":
            self.forms.append((values.get("action"), {}))
        elif tag == "input" and values["type"] == "hidden":
            self.forms[-1][1][values["name"]] = values["value"]

    def handle_data(self, data):
        self._words.append(data)

    def form(self, action):
        """The hidden fields of the first form that posts to `action`."""
        return next(fields for target, fields in self.forms if target == action)


class Site(TestClient):
    def __init__(self, plant, **settings):
        app = create_app(plant.database, plant.settings(**settings))
        super().__init__(app, base_url="http://127.0.0.1:8080")
        self.plant = plant

    def page(self, address, **query):
        return Html(self.get(address, params=query or None))

    def submit(self, page, action, **typed):
        return Html(self.post(action, data=page.form(action) | typed))

    def api(self, path, **query):
        response = self.get(f"/api/v1/{path}", params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def act(self, path, **body):
        return self.post(f"/api/v1/{path}", json=body)
