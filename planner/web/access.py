"""Who may ask what: the Host header, credentials, cross-site requests and a body's size.

Every request passes here before its body is read, so a new route is guarded without a word.
"""

import hmac
from base64 import b64decode
from dataclasses import dataclass
from ipaddress import ip_address
from secrets import token_bytes, token_urlsafe
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import Scope

from planner.errors import BadInput
from planner.service.settings import Settings

UPLOAD_BYTES = 100_000_000
BODY_BYTES = 64_000
_UPLOADS = ("/import", "/api/v1/imports")
_PROBES = ("/healthz", "/readyz")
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
    def __init__(self, settings: Settings) -> None:
        self._credentials = settings.credentials
        self._hosts = {_host_name(host) for host in (settings.host, *settings.allowed_hosts)} - {""}
        self._anyone = User("operator", True, token_bytes(32))

    def admit(self, scope: Scope) -> User | None:
        """The request's user, or `None` for a supervisor's probe. A refusal is raised."""
        headers, is_reading = Headers(scope=scope), scope["method"] in ("GET", "HEAD")
        if is_reading and scope["path"] in _PROBES:
            return None
        self._check_host(headers.get("host", ""))
        user = self._identify(headers.get("authorization", ""))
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

    def _identify(self, header: str) -> User:
        if not self._credentials:
            return self._anyone
        claimed, secret = _presented(header)
        for name, credential in self._credentials.items():
            if _same(secret, credential.secret) and claimed in (None, name):
                return User(name, credential.role == "act", credential.secret.encode())
        raise HTTPException(401, "Sign in with a credential's name and secret.", _CHALLENGE)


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
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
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
    return hmac.compare_digest(one.encode(), other.encode())
