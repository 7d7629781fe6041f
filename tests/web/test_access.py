import re
import socket
from pathlib import Path

import pytest

from planner.errors import BadInput
from planner.service.settings import load_settings
from planner.web import access, api, guessing, pages
from tests.web.site import Html, Site

CREDENTIALS = {
    "day-shift": {"secret": "acting-sécret-1", "role": "act"},
    "audit": {"secret": "reading-secret-2"},
}
ACTOR, READER = ((name, entry["secret"]) for name, entry in CREDENTIALS.items())


def routes(method):
    return [
        re.sub(r"\{\w+\}", "1", route.path)
        for router in (*api.ROUTERS, *pages.ROUTERS)
        for route in router.routes
        if method in route.methods
    ]


@pytest.fixture
def guarded(sqlite_plant, monkeypatch):
    monkeypatch.setattr(guessing, "FREE_GUESSES", 100)
    sqlite_plant.item(demand=[40, 0, 0, 0, 0, 25])
    sqlite_plant.run()
    with Site(sqlite_plant, credentials=CREDENTIALS, allowed_hosts=["Planner.test"]) as site:
        yield site


def test_every_route_needs_a_credential_and_every_action_one_that_acts(guarded):
    reads = [*routes("GET"), "/metrics", "/api/v1/openapi.json"]
    assert {guarded.get(path).status_code for path in reads} == {401}
    assert {guarded.post(path).status_code for path in routes("POST")} == {401}
    assert {guarded.post(path, auth=READER).status_code for path in routes("POST")} == {403}
    assert "Basic" in guarded.get("/").headers["www-authenticate"]
    for wrong in (("audit", ""), ("audit", ACTOR[1]), ("", READER[1])):
        assert guarded.get("/", auth=wrong).status_code == 401
    for header in ("Basic !", "Basic /w==", "Bearer", "Bearer audit"):
        assert guarded.get("/", headers={"Authorization": header}).status_code == 401
    assert guarded.get("/metrics", headers={"Authorization": f"Bearer {READER[1]}"}).is_success


def test_a_reader_is_offered_no_action_and_an_actor_is_logged_by_name(guarded):
    for address in ("/", "/item?item=A", "/orders/1", "/data"):
        page = Html(guarded.get(address, auth=READER))
        assert (page.status, [action for action, _ in page.forms if action]) == (200, [])
    assert guarded.post("/api/v1/orders/1/cancel", auth=ACTOR).is_success
    assert guarded.plant.sql("SELECT actor FROM changes WHERE action = 'cancel'") == [
        ("day-shift",)
    ]


def test_only_known_hosts_are_answered_except_to_probes(guarded):
    def status(host, path="/"):
        return guarded.get(path, auth=READER, headers={"Host": host}).status_code

    assert {status(host) for host in ("localhost:1", "[::1]:8080", "planner.TEST")} == {200}
    others = ("other.test", "localhost.other.test", "other.test@localhost", "[", "")
    assert {status(host) for host in others} == {400}
    for path in ("/healthz", "/readyz"):
        assert guarded.get(path, headers={"Host": "other.test"}).json() == {"status": "ok"}


def test_requests_from_other_sites_and_forms_that_are_not_ours_change_nothing(sqlite_site):
    site, action = sqlite_site, "/orders/1/cancel"
    site.plant.item(demand=[40])
    site.plant.run()
    form = site.page("/orders/1").form(action)
    for headers in (
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1:9"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert site.post(action, data=form, headers=headers).status_code == 403
        assert site.post(f"/api/v1{action}", headers=headers).status_code == 403
    for token in ("", "made.up", form["reference"][1:]):
        assert site.post(action, data=form | {"reference": token}).status_code == 403
    assert site.api("orders/1")["status"] == "open"
    done = site.post(action, data=form, headers={"Origin": "http://127.0.0.1:8080"})
    assert site.api("orders/1")["status"] == "cancelled"
    assert "frame-ancestors 'none'" in done.headers["content-security-policy"]


def test_a_body_past_its_limit_is_refused_unread(sqlite_site):
    too_long = {"Content-Length": str(access.UPLOAD_BYTES + 1)}
    refused = sqlite_site.post("/api/v1/imports", headers=too_long)
    assert (refused.status_code, "planner import" in refused.text) == (413, True)
    assert sqlite_site.act("cycles", note="x" * access.BODY_BYTES).status_code == 413
    assert sqlite_site.post("/api/v1/imports", content=iter([b"x"])).status_code == 411


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "planner.test", ""])
def test_listening_beyond_loopback_needs_credentials(sqlite_plant, monkeypatch, host):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))
    refused = sqlite_plant.command("serve", "--host", host)
    assert (refused.code, "[credentials.NAME]" in refused.err) == (2, True)
    access.check_listening(sqlite_plant.settings(host=host, credentials=CREDENTIALS))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('a = {secret = "hush"}', "at least 12"),
        ('a = {secret = "hush-hush-hush", role = "boss"}', "'read' or 'act'"),
        ('a = {secret = "hush-hush-hush"}\nb = {secret = "hush-hush-hush"}', "share a secret"),
        ('a = "hush-hush-hush"', "credentials.a"),
    ],
)
def test_a_bad_credential_is_named_without_its_secret(text, words):
    Path("planner.toml").write_text(f"[credentials]\n{text}")
    with pytest.raises(BadInput, match=words) as refusal:
        load_settings()
    assert "hush" not in str(refusal.value)
