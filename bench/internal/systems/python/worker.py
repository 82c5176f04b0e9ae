"""Lets the harness call the methods of one object, at the loopback port that is the first argument.

A request is a line of JSON, [method, argument, ...]. Its reply is {"Result": ...} or {"Error": text}.
"""

import json
import socket
import sys


def serve(peer: object) -> None:
    with socket.create_server(("127.0.0.1", int(sys.argv[1]))) as server:
        connection, _ = server.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for line in connection.makefile("rb"):
        method, *arguments = json.loads(line)
        try:
            reply = {"Result": getattr(peer, method)(*arguments)}
        except RuntimeError as error:
            reply = {"Error": str(error)}
        # Kuzu gives a sum of integers as a Decimal.
        connection.sendall(json.dumps(reply, default=int).encode() + b"\n")
