"""The gRPC side of a service, with health and reflection."""

from collections.abc import Sequence
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from sunkeep.errors import InputError
from sunkeep.wire.answers import Responder
from sunkeep.wire.contracts import Rpc


async def start_grpc(
    address: str, offered: Sequence[tuple[Rpc[Any, Any], Responder]]
) -> tuple[grpc.aio.Server, str]:
    """The running server, and the address on which it listens."""
    server = grpc.aio.server(options=[("grpc.so_reuseport", 0)])
    services = sorted({rpc.service for rpc, _ in offered})
    checks = health.aio.HealthServicer()
    for service in services:
        methods = {rpc.method: _handler(r) for rpc, r in offered if rpc.service == service}
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service, methods)])
        await checks.set(service, health_pb2.HealthCheckResponse.SERVING)
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection(
        [*services, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    try:
        port = server.add_insecure_port(address)
    except RuntimeError:
        raise InputError(
            f"SUNKEEP_GRPC_ADDRESS: cannot listen on {address}. Choose a free port."
        ) from None
    await server.start()
    return server, f"{address.rpartition(':')[0]}:{port}"


def _handler(respond: Responder) -> Any:
    async def handle(data: bytes, context: Any) -> bytes:
        status, body = await respond(data)
        if status != "OK":
            await context.abort(grpc.StatusCode[status], body.decode())
        return body

    return grpc.unary_unary_rpc_method_handler(handle)
