"""The web server: static files, and a route for each method of a `Session` and of the other pages."""

import inspect
import json
import mimetypes
import pathlib
import socket
import threading
import typing
from collections.abc import Callable, Sequence
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from experiments.coaching.coach import Data
from experiments.records.format import Record
from experiments.table.following import Following
from experiments.table.guard import HOST, OwnPageOnly, refusal
from experiments.table.replays import Replays
from experiments.table.session import Session
from experiments.table.tickets import StaleError
from games import InputError

STATIC = pathlib.Path(__file__).parent / "static"
MAX_BODY_BYTES = 4096

# Windows may have registered another type, and browsers run modules only of this one.
mimetypes.add_type("text/javascript", ".js")


def make_app(session: Session, port: int, records: Sequence[Record] = ()) -> Starlette:
    following, replays = Following(session.offers, session.scorebook), Replays(session, records)
    # Entries have a lock of their own, so that a tap never waits for the coach.
    entries = (following.view, following.new, following.note, following.undo)
    entry_lock, table_lock = threading.Lock(), threading.Lock()

    def route(page: str, answer: Callable[..., Data]) -> Route:
        method = "POST" if inspect.signature(answer).parameters else "GET"

        def alone(arguments: Data) -> Data:
            with entry_lock if answer in entries else table_lock:
                return answer(**arguments)

        async def endpoint(request: Request) -> Response:
            try:
                arguments = _arguments(answer, await _read_body(request)) if method == "POST" else {}
                return JSONResponse(await run_in_threadpool(alone, arguments))
            except HTTPException as error:
                return refusal(error.status_code, error.detail)
            except InputError as error:
                return refusal(409 if isinstance(error, StaleError) else 400, str(error))
            except OSError as error:
                return refusal(500, f"The table could not read a file: {error.strerror}.")

        return Route(f"/api/{page}{answer.__name__}", endpoint, methods=[method])

    coaching = (session.hint, session.verdict, session.debrief, session.progress, session.explore)
    pages: dict[str, Sequence[Callable[..., Data]]] = {
        "": (session.menu, session.view, session.new, session.move, *coaching),
        "follow/": (*entries, following.advice),
        "replay/": (replays.records, replays.show),
    }
    routes = [route(page, answer) for page, answers in pages.items() for answer in answers]
    return Starlette(
        routes=[*routes, Mount("/", StaticFiles(directory=STATIC, html=True))],
        middleware=[Middleware(OwnPageOnly, port=port)],
    )


async def _read_body(request: Request) -> Any:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > MAX_BODY_BYTES:
            raise HTTPException(413, f"A request may have at most {MAX_BODY_BYTES:,} bytes.")
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        raise HTTPException(415, "A request must be application/json.")
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise InputError("The request is not JSON.") from None


def _arguments(answer: Callable[..., Data], body: Any) -> Data:
    """The body must hold the parameters of `answer` and no others, each of its annotated type."""
    wanted = inspect.signature(answer).parameters
    if not (
        isinstance(body, dict)
        and body.keys() <= wanted.keys()
        and all(_is_of(body.get(name, each.default), each.annotation) for name, each in wanted.items())
    ):
        fields = ", ".join(f"{name} ({each.annotation.__name__})" for name, each in wanted.items())
        raise InputError(f"The request must be an object of {fields}.")
    return body


def _is_of(value: Any, kind: Any) -> bool:
    if typing.get_origin(kind) is list:
        return type(value) is list and all(_is_of(item, *typing.get_args(kind)) for item in value)
    return type(value) is kind


def listen(port: int) -> socket.socket:
    """Port 0 takes any that is free."""
    try:
        return socket.create_server((HOST, port))
    except OSError:
        raise InputError(
            f"Port {port} is in use or not allowed. Choose another --port, or 0 for any."
        ) from None


def make_server(session: Session, listener: socket.socket, records: Sequence[Record] = ()) -> uvicorn.Server:
    """Start it with `run([listener])`. `records` can be replayed, besides those of the person's own file."""
    app = make_app(session, listener.getsockname()[1], records)
    return uvicorn.Server(uvicorn.Config(app, log_level="warning", lifespan="off", ws="none"))
