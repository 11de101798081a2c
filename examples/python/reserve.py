#!/usr/bin/env python3
"""Reserves a lightpath over rwad's HTTP API, with the standard library alone.

    rwad serve --topology nsfnet --http-api read-write &
    python3 reserve.py order-17 Seattle Princeton

It holds the lightpath, sets up the equipment, and then confirms. If it dies halfway, the
hold lapses and the spectrum is free again. A server's token goes in $RWAD_TOKEN.
"""

import argparse
import json
import os
import sys
import urllib.error
import urllib.parse
import urllib.request
from typing import Any

# A protobuf message as JSON. A field that is zero or empty is left out.
Message = dict[str, Any]


class Refused(Exception):
    """The server's answer was an error."""


def call(server: str, method: str, path: str, request: Message) -> Message:
    """Makes one call, and returns the response."""
    sent = urllib.request.Request(server + path, json.dumps(request).encode(), {"Content-Type": "application/json"}, method=method)
    if token := os.environ.get("RWAD_TOKEN"):
        sent.add_unredirected_header("Authorization", f"Bearer {token}")
    try:
        with urllib.request.urlopen(sent, timeout=60) as reply:
            response: Message = json.load(reply)
            return response
    except urllib.error.HTTPError as error:
        from_rwad = error.headers.get_content_type() == "application/json"
        raise Refused(json.load(error)["message"] if from_rwad else str(error)) from None


def set_up(hops: list[Message]) -> None:
    """A controller would configure its equipment here."""
    for hop in hops:
        print(f"{hop['from_node']} > {hop['to_node']} at {hop['channel']['thz']} THz")


def reserve(server: str, name: str, source: str, destination: str) -> None:
    """Reserves a lightpath both ways. Its name makes that safe to repeat."""
    demand = {"source": source, "destination": destination, "bidirectional": "BIDIRECTIONAL_SAME"}
    answer = call(server, "POST", "/v1/lightpaths", {"id": name, "demand": demand, "hold": "60s", "explain": True})
    if "blocked" in answer:  # an answer, not an error
        sys.exit(f"blocked: {answer['blocked'].get('detail', answer['blocked']['reason'])}")
    set_up(answer["lightpath"]["path"]["hops"])
    call(server, "POST", f"/v1/lightpaths/{urllib.parse.quote(name, safe='')}:confirm", {})
    print(f"{name} is confirmed")


def main() -> None:
    parser = argparse.ArgumentParser(description="Reserve a lightpath.")
    parser.add_argument("--server", default="http://127.0.0.1:8189")
    for name in ("id", "source", "destination"):
        parser.add_argument(name)
    args = parser.parse_args()
    try:
        reserve(args.server, args.id, args.source, args.destination)
    except (Refused, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
