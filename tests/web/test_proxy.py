"""Requests that come through a proxy, and wrong secrets."""

import asyncio

import pytest
from starlette.exceptions import HTTPException

from planner.errors import BadInput
from planner.service.settings import Settings, load_settings
from planner.web import access, guessing
from planner.web.guessing import GuessThrottle
from tests.web.site import Site

HOSTS = {"allowed_hosts": ["planner.test"]}
CREDENTIALS = {"erp": {"secret": "the-right-secret", "role": "act"}}
FORWARDED = [
    {"X-Forwarded-For": "192.0.2.7"},
    {"X-Forwarded-For": "127.0.0.1"},
    {"X-Forwarded-Proto": "https"},
    {"Forwarded": "for=192.0.2.7"},
    {"X-Real-IP": "192.0.2.7"},
    {"Via": "1.1 proxy"},
    {"Host": "planner.test"},
]


@pytest.fixture
def ordered(sqlite_plant):
    sqlite_plant.item(demand=[40])
    sqlite_plant.run()
    return sqlite_plant


def test_forwarded_requests_need_credentials(ordered):
    with Site(ordered, **HOSTS) as site:
        for headers in FORWARDED:
            refused = site.post("/api/v1/orders/1/cancel", headers=headers)
            assert (refused.status_code, "proxy_signs_in" in refused.text) == (403, True)
            assert site.get("/orders", headers=headers).status_code == 403
            assert site.get("/readyz", headers=headers).status_code == 200
        assert site.api("orders/1")["status"] == "open"
    with Site(ordered, credentials=CREDENTIALS, **HOSTS) as site:
        for headers in FORWARDED:
            assert site.get("/", headers=headers).status_code == 401
            assert site.get("/", headers=headers, auth=("erp", "the-right-secret")).is_success


def test_a_proxy_that_adds_no_header_is_known_by_its_protocol():
    scope = {"method": "GET", "path": "/", "headers": [(b"host", b"127.0.0.1:8080")]}
    gate = access.Gate(Settings())
    assert asyncio.run(gate.admit(scope | {"http_version": "1.1"})).may_act
    with pytest.raises(HTTPException, match=r"HTTP/1\.0"):
        asyncio.run(gate.admit(scope | {"http_version": "1.0"}))


def test_a_proxy_that_signs_people_in_may_name_them(ordered):
    with Site(ordered, proxy_signs_in=True, **HOSTS) as site:
        assert {site.get("/", headers=headers).status_code for headers in FORWARDED} == {200}
    with Site(ordered, proxy_signs_in=True, proxy_user_header="Remote-User", **HOSTS) as site:
        cancel = "/api/v1/orders/1/cancel"
        assert site.post(cancel, headers=FORWARDED[0]).status_code == 403
        assert site.post(cancel, headers=FORWARDED[0] | {"Remote-User": "Jörg".encode()}).is_success
    assert ordered.sql("SELECT actor FROM changes WHERE action = 'cancel'") == [("Jörg",)]


def test_the_proxys_word_opens_no_other_door():
    with pytest.raises(BadInput, match="Remove one of the two"):
        load_settings(proxy_signs_in=True, credentials=CREDENTIALS)
    with pytest.raises(BadInput, match="needs proxy_signs_in"):
        load_settings(proxy_user_header="Remote-User")
    with pytest.raises(BadInput, match="anyone on the network"):
        access.check_listening(load_settings(proxy_signs_in=True, host="192.0.2.1"))


def test_each_wrong_secret_after_the_first_few_books_time():
    now = 0.0
    throttle = GuessThrottle(lambda: now)
    waits = []
    for _ in range(6):
        throttle.note_wrong_guess("a")
        waits.append(throttle.seconds_to_wait("a"))
    assert waits == [0, 0, 0, 1, 2, 3]
    assert throttle.seconds_to_wait("b") == pytest.approx(0.6)
    now = 700.0
    throttle.note_wrong_guess("a")
    assert throttle.seconds_to_wait("a") == 0
    for address in range(52):
        throttle.note_wrong_guess(str(address))
    assert throttle.seconds_to_wait("new") == pytest.approx(10)


def test_the_right_secret_waits_in_the_same_queue(sqlite_plant, monkeypatch):
    now = 0.0
    slept = []

    async def sleep(seconds):
        slept.append(seconds)

    monkeypatch.setattr(access, "GuessThrottle", lambda: GuessThrottle(lambda: now))
    monkeypatch.setattr(access, "sleep", sleep)
    with Site(sqlite_plant, credentials=CREDENTIALS) as site:

        def answer(secret):
            return site.get("/api/v1/status", auth=("erp", secret))

        assert [answer("wrong").status_code for _ in range(5)] == [401] * 5
        assert answer("the-right-secret").is_success
        assert slept == [0, 0, 0, 1, 2, 2]
        assert [answer("wrong").status_code for _ in range(6)] == [401] * 4 + [429] * 2
        assert answer("the-right-secret").headers["retry-after"] == "6"
        now = guessing.LONGEST_WAIT + 1
        assert answer("the-right-secret").is_success
