"""From HTTP to a plain function and back, with every expected error as a list of sentences."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from unbuild.files import json_text
from unbuild.problem.faults import InputError, refusal
from unbuild.workers.jobs import why_failed

MOST_BYTES = 20_000_000


@dataclass(frozen=True)
class Asked:
    path: dict[str, str]
    query: dict[str, str]
    body: bytes

    def json(self) -> dict[str, Any]:
        data = json_text.parse(self.body)
        if not isinstance(data, dict):
            raise refusal("", "the request must be a JSON object")
        return data


Handler = Callable[[Asked], Response | dict[str, Any]]


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"The page takes files of up to {MOST_BYTES // 10**6} MB. Use unbuild solve.")
    if int(request.headers.get("content-length", 0)) > MOST_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            raise too_large
    return bytes(body)


def _json(data: dict[str, Any], status: int = 200) -> Response:
    return Response(json_text.dumps(data, ascii_only=True), status, media_type=JSONResponse.media_type)


def endpoint(handle: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            asked = Asked(request.path_params, dict(request.query_params), await _body(request))
            found = await run_in_threadpool(handle, asked)
        except InputError as error:
            return _json({"errors": str(error).splitlines()}, 422)
        except HTTPException as error:
            return _json({"errors": [error.detail]}, error.status_code)
        except (ClientDisconnect, MemoryError) as error:
            return _json({"errors": [f"The request {why_failed(error)}"]}, 400)
        return found if isinstance(found, Response) else _json(found)

    return answer
