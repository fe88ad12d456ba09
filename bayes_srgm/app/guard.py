"""Keeps other web sites, open in the same browser, away from the app."""

from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """Refuses a foreign Origin, and a foreign Host: a site can point its own name at loopback."""

    app: ASGIApp
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers = Headers(scope=scope)
        port = "" if self.port == 80 else f":{self.port}"
        host = headers.get("host", "").lower()
        own = f"http://{host}"
        if host in (f"127.0.0.1{port}", f"localhost{port}") and headers.get("origin", own) == own:
            await self.app(scope, receive, with_headers)
        else:
            refusal = f"The app answers only its own page. Open http://127.0.0.1{port}/ instead."
            await PlainTextResponse(refusal, 403)(scope, receive, with_headers)
