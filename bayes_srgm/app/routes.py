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
from bayes_srgm.app.form import Form, remark
from bayes_srgm.app.guard import Guard
from bayes_srgm.errors import InputError
from bayes_srgm.text.mishaps import explained

_STATIC = {"index.html": "text/html", "app.css": "text/css", "app.js": "text/javascript"}
_DOWNLOADS = {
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

    def static(request: Request, _: bytes) -> Response:
        name = request.url.path.lstrip("/") or "index.html"
        content = (Path(__file__).parent / "static" / name).read_bytes()
        return Response(content, media_type=_STATIC[name])

    def start(*_: Any) -> Any:
        real = dict.fromkeys(srgm.datasets.names(), "a real history")
        return {
            "file": first and desk.keep(first),
            "examples": uploads.EXAMPLES | real,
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
        name, answer = request.path_params["name"], desk.answers.get(request.path_params["token"])
        if answer is None or name not in _DOWNLOADS:
            return _problem(_GONE, 404)
        return Response(answer.file(name, desk.scratch), 200, _FRAMED, _DOWNLOADS[name])

    routes = [
        *(_route("GET", f"/{name}", static) for name in ("", *_STATIC)),
        _route("POST", "/start", start),
        _route("POST", "/upload", upload),
        _route("POST", "/example", example),
        _route("POST", "/read", lambda _, body: desk.reading(form(body)).shown()),
        _route("POST", "/answer", lambda _, body: desk.answer(form(body))),
        _route("GET", "/answer/{token}/{name}", download),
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


def _problem(message: str | Exception, status: int) -> Response:
    return _json({"error": remark(message)}, status)


def _json(value: Any, status: int = 200) -> Response:
    # As ASCII, since a name that the system could not decode has no UTF-8.
    return Response(json.dumps(value), status, media_type="application/json")
