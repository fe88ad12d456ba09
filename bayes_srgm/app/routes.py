"""The app's addresses. Slow work runs in threads, so that other requests are answered meanwhile."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

import bayes_srgm as srgm
from bayes_srgm.app import uploads
from bayes_srgm.app.answers import Desk
from bayes_srgm.app.form import Form, Refusal
from bayes_srgm.app.guard import Guard
from bayes_srgm.app.messages import message
from bayes_srgm.app.offered import OPTIONS, READING
from bayes_srgm.errors import InputError, explained
from bayes_srgm.options.reading import OF_ONE_EXPORT
from bayes_srgm.text.templating import render

_STATIC = {path.name: path for path in (Path(__file__).parent / "static").iterdir()}
_TYPES = {".css": "text/css", ".js": "text/javascript"}
_DOWNLOADS = {
    "shown.html": "text/html",
    "release.html": "text/html",
    "release.toml": "application/toml",
    "fit.nc": "application/x-netcdf",
}
# The report has its own policy, which allows its inline style and script and no network.
_FRAMED = {"Content-Security-Policy": "frame-ancestors 'self'"}
_GONE = "The app no longer holds this answer. Ask for it again."

type Work = Callable[[Request, bytes], Any]


def application(desk: Desk, port: int, first: uploads.Upload | None) -> Guard:
    """The whole app, behind its guard. The page opens with the file `first`."""

    def page(*_: Any) -> Response:
        real = dict.fromkeys(srgm.datasets.names(), "a real history")
        shown = {"examples": uploads.EXAMPLES | real, "limit": uploads.LIMIT // 10**6}
        html = render(__package__, "index.html", options=OPTIONS, reading=READING, **shown)
        return Response(html, media_type="text/html")

    def static(request: Request, _: bytes) -> Response:
        path = _STATIC[request.url.path.lstrip("/")]
        return Response(path.read_bytes(), media_type=_TYPES.get(path.suffix))

    def start(*_: Any) -> Any:
        return {
            "file": first and desk.keep(first),
            "reading": list(READING),
            "of_one_export": OF_ONE_EXPORT,
            "limit": uploads.LIMIT,
            "too_large": uploads.TOO_LARGE,
        }

    def upload(request: Request, body: bytes) -> Any:
        name = request.query_params.get("name") or "export"
        return desk.keep(uploads.received(name, body, desk.scratch))

    def example(request: Request, _: bytes) -> Any:
        return desk.keep(uploads.example(request.query_params.get("name", "")))

    def form(body: bytes) -> Form:
        try:
            sent = json.loads(body)
        except (ValueError, RecursionError):
            sent = None
        return Form.of(sent, desk.uploads.get)

    def download(request: Request, _: bytes) -> Response:
        name, answer = request.path_params["name"], desk.answers.get(request.path_params["tab"])
        if answer is None or name not in _DOWNLOADS:
            return _problem(_GONE, 404)
        return Response(answer.file(name, desk.scratch), 200, _FRAMED, _DOWNLOADS[name])

    routes = [
        _route("GET", "/", page),
        *(_route("GET", f"/{name}", static) for name in _STATIC),
        _route("POST", "/start", start),
        _route("POST", "/upload", upload),
        _route("POST", "/example", example),
        _route("POST", "/read", lambda _, body: desk.asked(form(body)).shown()),
        _route("POST", "/answer", lambda _, body: desk.answer(form(body))),
        _route("GET", "/answer/{tab}/{name}", download),
    ]
    return Guard(Starlette(routes=routes), port)


def _route(method: str, path: str, work: Work) -> Route:
    return Route(path, _endpoint(work), methods=[method])


def _endpoint(work: Work) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            if (body := await _body(request)) is None:
                return _problem(uploads.TOO_LARGE, 413)
            result = await run_in_threadpool(work, request, body)
            return result if isinstance(result, Response) else _json(result)
        except ClientDisconnect:
            return Response(status_code=400)
        except InputError as error:
            return _problem(error, 400)
        except Exception as error:
            return _problem(explained(error), 500)

    return endpoint


async def _body(request: Request) -> bytes | None:
    """None if it is over the limit, whether or not it says so beforehand."""
    if int(request.headers.get("content-length", 0)) > uploads.LIMIT:
        return None
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > uploads.LIMIT:
            return None
    return bytes(body)


def _problem(error: str | Exception, status: int) -> Response:
    said = error.messages if isinstance(error, Refusal) else [message(error)]
    return _json({"failed": True, "messages": said}, status)


def _json(value: Any, status: int = 200) -> Response:
    # As ASCII, since a name that the system could not decode has no UTF-8.
    return Response(json.dumps(value), status, media_type="application/json")
