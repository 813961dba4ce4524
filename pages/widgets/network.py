"""Keeps the server from asking anything of the internet, and from answering to another site's name."""

import ipaddress
import socket
from fnmatch import fnmatch
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import config, net_util


def forbid_address_lookups() -> None:
    """Streamlit asks a web service for this machine's address when it listens on all of them, and whenever a page of
    another origin connects. It has no setting against that."""
    for name, answer in {"get_external_ip": None, "get_internal_ip": socket.gethostname()}.items():
        setattr(net_util, name, lambda answer=answer: answer)


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


def accepts(host: str, address: str, allowed: list[str]) -> bool:
    """Whether a server on `address` answers to this Host header. One that others can reach cannot know its names."""
    try:
        name = (urlsplit(f"//{host}").hostname or "").removesuffix(".")
    except ValueError:
        return False
    if _is_loopback(name) or any(fnmatch(name, pattern.lower()) for pattern in allowed):
        return True
    return not allowed and not _is_loopback(address)


class OwnHostOnly:
    """Another site can point its name at 127.0.0.1, and so reach a server on loopback from the user's own browser."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        address, allowed = config.get_option("server.address") or "", config.get_option("server.allowedHosts")
        if scope["type"] == "lifespan" or accepts(Headers(scope=scope).get("host", ""), address, allowed):
            await self._app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            refusal = "Tailcore does not answer to this name. Behind a reverse proxy, start it with --allow-host NAME."
            await PlainTextResponse(refusal, 403)(scope, receive, send)
