"""Who may ask what: the Host header, credentials, proxies, cross-site requests and a body's size.

Every request passes here before its body is read, so a new route is guarded without a word.
"""

import hmac
import logging
from asyncio import sleep
from base64 import b64decode
from dataclasses import dataclass
from ipaddress import ip_address
from math import ceil
from secrets import token_bytes, token_urlsafe
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import Scope

from planner.errors import BadInput
from planner.service.settings import Settings
from planner.web.guessing import LONGEST_WAIT, GuessThrottle

log = logging.getLogger("planner")

UPLOAD_BYTES = 100_000_000
BODY_BYTES = 64_000
_UPLOADS = ("/import", "/api/v1/imports", "/api/v1/uploads")
_PROBES = ("/healthz", "/readyz")
_PROXY_HEADERS = ("forwarded", "via", "x-forwarded", "x-original", "x-envoy-", "tailscale-")
"""How the names start of headers that proxies add. Those that end in -ip count too."""
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="lot-planner", charset="UTF-8"'}


@dataclass(frozen=True, slots=True)
class User:
    """Who is asking. `key` signs their forms."""

    name: str
    may_act: bool
    key: bytes

    def form_token(self) -> str:
        """A value for one form. It shows that the form is ours, and names its request."""
        return self._signed(token_urlsafe(12))

    def check_form_token(self, token: str) -> None:
        if not _same(token, self._signed(token.partition(".")[0])):
            raise HTTPException(
                403,
                "This form is not from these pages, or the service has restarted since it was "
                "shown. Nothing was changed. Reload the page and try again.",
            )

    def _signed(self, nonce: str) -> str:
        return f"{nonce}.{hmac.new(self.key, nonce.encode(), 'sha256').hexdigest()[:32]}"


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_listening(settings: Settings) -> None:
    """Refuse to open the pages to a network without credentials."""
    if not settings.credentials and not is_loopback(settings.host):
        raise BadInput(
            f'host: "{settings.host}" would let anyone on the network change orders. Add a '
            "[credentials.NAME] table with a secret and a role to the settings, or use 127.0.0.1."
        )


class Gate:
    """Decides who a request is from, and whether it may go on."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._hosts = {_host_name(host) for host in (settings.host, *settings.allowed_hosts)} - {""}
        self._throttle = GuessThrottle()
        self._key = token_bytes(32)
        """Signs the forms of people who have no secret of their own."""

    async def admit(self, scope: Scope) -> User | None:
        """The request's user, or `None` for a supervisor's probe. A refusal is raised."""
        headers = Headers(scope=scope)
        is_reading = scope["method"] in ("GET", "HEAD")
        if is_reading and scope["path"] in _PROBES:
            return None
        self._check_host(headers.get("host", ""))
        if self._settings.credentials:
            user = await self._sign_in(scope, headers)
        else:
            user = self._without_credentials(scope, headers)
        if not is_reading:
            if not user.may_act:
                raise HTTPException(
                    403, f'"{user.name}" may only read. Use a credential that acts.'
                )
            _check_same_site(headers)
            _check_size(headers, UPLOAD_BYTES if scope["path"] in _UPLOADS else BODY_BYTES)
        return user

    def _check_host(self, header: str) -> None:
        name = _host_name(header)
        if name not in self._hosts and not is_loopback(name):
            raise HTTPException(
                400, f'The host "{header}" is not one of this service\'s. Add it to allowed_hosts.'
            )

    def _without_credentials(self, scope: Scope, headers: Headers) -> User:
        """The service is on loopback, so this is someone on the machine, or a proxy there."""
        sign = _sign_of_proxy(scope, headers)
        if sign and not self._settings.proxy_signs_in:
            raise HTTPException(
                403,
                f"This request seems to come through a proxy ({sign}), and the service has no "
                "credentials to check. Add a [credentials.NAME] table to its settings. If the "
                "proxy signs people in itself, set proxy_signs_in = true.",
            )
        header = self._settings.proxy_user_header
        if not sign or not header:
            return User("operator", True, self._key)
        # Header values arrive as Latin-1, and proxies write names in UTF-8.
        names = [raw.encode("latin-1").decode(errors="replace") for raw in headers.getlist(header)]
        if len(names) != 1 or not names[0].strip():
            raise HTTPException(403, f"The proxy did not name one user in {header}. Sign in there.")
        return User(names[0].strip()[:200], True, self._key)

    async def _sign_in(self, scope: Scope, headers: Headers) -> User:
        refusal = HTTPException(401, "Sign in with a credential's name and secret.", _CHALLENGE)
        if "authorization" not in headers:  # A browser's first request, which guesses nothing.
            raise refusal
        # Behind a proxy on this machine, uvicorn has put the address from X-Forwarded-For here.
        address = str((scope.get("client") or ["unknown"])[0])[:100]
        if (wait := self._throttle.seconds_to_wait(address)) > LONGEST_WAIT:
            text = "There have been too many wrong secrets. Try again in a few seconds."
            raise HTTPException(429, text, {"Retry-After": str(ceil(wait))})
        user = self._owner_of(headers["authorization"])
        if user is None:
            self._throttle.note_wrong_guess(address)
            log.warning("A wrong secret came from %r.", address, extra={"event": "sign_in.failed"})
        await sleep(self._throttle.seconds_to_wait(address))
        if user is None:
            raise refusal
        return user

    def _owner_of(self, authorization: str) -> User | None:
        claimed, secret = _presented(authorization)
        for name, credential in self._settings.credentials.items():
            if _same(secret, credential.secret) and claimed in (None, name):
                return User(name, credential.role == "act", credential.secret.encode())
        return None


def _sign_of_proxy(scope: Scope, headers: Headers) -> str | None:
    """What shows that a request on loopback was forwarded, if anything does."""
    for name in headers:
        if name.startswith(_PROXY_HEADERS) or name.endswith("-ip"):
            return f"it has the header {name}"
    if not is_loopback(_host_name(headers.get("host", ""))):
        return f"it is addressed to {headers['host']}"
    if scope.get("http_version") == "1.0":  # The only trace of nginx's bare proxy_pass.
        return "it uses HTTP/1.0"
    return None


def _presented(header: str) -> tuple[str | None, str]:
    """The name, unless it is a bearer's, and the secret."""
    scheme, _, value = header.partition(" ")
    try:
        if scheme.lower() == "bearer":
            return None, value.strip().encode("latin-1").decode()
        if scheme.lower() == "basic":
            name, _, secret = b64decode(value).decode().partition(":")
            return name, secret
    except ValueError:
        pass
    return None, ""


def _host_name(host: str) -> str:
    """A host in lower case, without its port or brackets."""
    is_bare_ipv6 = host.count(":") > 1 and not host.startswith("[")
    try:
        name = urlsplit(f"//[{host}]" if is_bare_ipv6 else f"//{host}").hostname
    except ValueError:
        return ""
    return "" if name is None or "@" in host else name


def _check_same_site(headers: Headers) -> None:
    """Browsers say where a request comes from. Other clients say nothing, and are no such risk."""
    site = headers.get("sec-fetch-site")
    origin = headers.get("origin")
    if site is not None:
        is_ours = site in ("same-origin", "none")
    else:
        is_ours = origin is None or origin.partition("://")[2] == headers["host"]
    if not is_ours:
        raise HTTPException(403, "This request came from another site. Nothing was changed.")


def _check_size(headers: Headers, limit: int) -> None:
    """The server reads no more than the stated length, so this bounds the body."""
    length = headers.get("content-length", "0")
    if "transfer-encoding" in headers or not length.isdecimal():
        raise HTTPException(411, "The request does not say its size. Send a Content-Length.")
    if int(length) > limit:
        remedy = "Use `planner import` for a larger file." if limit == UPLOAD_BYTES else ""
        raise HTTPException(413, f"The request is past the limit of {limit:,} bytes. {remedy}")


def _same(one: str, other: str) -> bool:
    """Compare in a time that does not tell how much of a guess was right."""
    return hmac.compare_digest(one.encode(), other.encode())
