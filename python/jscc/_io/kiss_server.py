"""KISS over TCP, as packet-radio and ground-station programs expect of a modem."""

import re
import socket
import socketserver
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from .kiss import KissReader, kiss_frame

_MOST_CLIENTS = 32
_PATIENCE_SECONDS = 2  # with a client that has stopped reading


class KissServer(socketserver.ThreadingTCPServer):
    """Passes each client's data frames to `take`, and `send`s frames to them all."""

    allow_reuse_address = daemon_threads = True

    def __init__(
        self, host: str, port: int, take: Callable[[bytes], None], tell: Callable[[str], None]
    ) -> None:
        self.take, self.tell = take, tell
        self.clients: set[socket.socket] = set()
        self.connected = threading.Event()
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Client)

    def send(self, message: bytes) -> None:
        for client in self.clients.copy():
            try:
                client.sendall(kiss_frame(message))
            except OSError as error:
                self.tell(f"a KISS client is dropped: {error}")
                self.drop(client)

    def drop(self, client: socket.socket) -> None:
        self.clients.discard(client)
        with suppress(OSError):
            client.shutdown(socket.SHUT_RDWR)


class _Client(socketserver.BaseRequestHandler):
    server: KissServer

    def handle(self) -> None:
        server, reader = self.server, KissReader()
        if len(server.clients) >= _MOST_CLIENTS:
            server.tell(f"a KISS client is refused: there are {_MOST_CLIENTS} already")
            return
        self.request.settimeout(_PATIENCE_SECONDS)
        server.clients.add(self.request)
        server.connected.set()
        for number, piece in enumerate(self._pieces()):
            # Any web page can make a browser post to a local port, and must not get on the air.
            if number == 0 and re.match(rb"(GET|HEAD|POST|OPTIONS) /", piece):
                server.tell("a client is dropped: it speaks HTTP, not KISS")
                return
            for message in reader.feed(piece):
                server.take(message)
            if reader.damaged:
                server.tell("a damaged KISS frame is left out")
                reader.damaged = 0

    def _pieces(self) -> Iterator[bytes]:
        while True:
            try:
                piece = self.request.recv(4096)
            except TimeoutError:
                continue
            except OSError:
                return
            if not piece:
                return
            yield piece

    def finish(self) -> None:
        self.server.clients.discard(self.request)


@contextmanager
def serve_kiss(
    host: str, port: int, take: Callable[[bytes], None], tell: Callable[[str], None]
) -> Iterator[KissServer]:
    """A server that runs in the background. `tell` is given what goes wrong with a client."""
    try:
        server = KissServer(host, port, take, tell)
    except OSError as error:
        raise OSError(f"cannot serve KISS on port {port} of {host}: {error}") from None
    with server:
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
            for client in server.clients.copy():
                server.drop(client)
