"""The routes of a running panel, with no browser."""

import http.client
import json

from websockets.sync.client import connect

from tests.support.waiting import PATIENCE


def own(panel):
    return panel.address.rstrip("/")


def request(panel, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", panel.port)
    try:
        connection.request("GET" if body is None else "POST", path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def open_socket(panel, path="/socket", **options):
    return connect(f"ws://127.0.0.1:{panel.port}{path}", origin=own(panel), proxy=None, **options)


def section(page, name, accept=bool):
    """The next value of a section that `accept` takes."""
    while True:
        frame = json.loads(page.recv(PATIENCE))
        if "interim" not in frame:
            page.send('{"do": "seen"}')
        if name in frame and accept(frame[name]):
            return frame[name]
