import re
import socket
import sys
import threading

import mido.sockets
import pytest
from websockets.sync.client import connect as open_websocket

from receiver import InputError
from receiver.events import Received, Sent
from receiver.ports import tcp
from receiver.ports.tcp import TcpServer
from receiver.ports.websocket import WebSocketServer
from receiver.run.clock import wall_time
from receiver.run.setup import Setup
from receiver.run.threaded import ThreadedSession
from tests.support.live import FP30_IDENTITY, IDENTITY_REQUEST, Collector, connect
from tests.support.waiting import wait_for


def test_midos_socket_port_gets_a_reply():
    server = TcpServer()
    with ThreadedSession(Setup("roland-fp30"), [server]), mido.sockets.connect("127.0.0.1", server.port) as port:
        port.send(mido.Message.from_hex(IDENTITY_REQUEST))
        assert wait_for(port.poll).hex() == FP30_IDENTITY


def test_it_listens_on_loopback_only_and_says_when_the_port_is_taken():
    server = TcpServer()
    assert server.sockets()[0].getsockname()[0] == "127.0.0.1"
    with pytest.raises(InputError, match=f"127.0.0.1:{server.port}: Address already in use"):
        TcpServer(server.port)
    server.close()


def test_clients_do_not_break_each_others_messages():
    server, heard = TcpServer(), Collector()
    with ThreadedSession(Setup(), [server], [heard]), connect(server.port) as one, connect(server.port) as two:
        one.sendall(bytes.fromhex("C0 05 90 3C"))
        wait_for(heard.messages)
        two.sendall(bytes.fromhex("B1 07 50 F0 7D"))
        two.close()
        wait_for(lambda: len(heard.messages()) == 3)
        one.sendall(b"\x64")
    assert heard.messages() == ["C0 05", "B1 07 50", "F0 7D", "90 3C 64"]


def test_a_stop_first_reads_what_a_departed_client_sent():
    server, heard = TcpServer(), Collector()
    with ThreadedSession(Setup("roland-fp30"), [server], [heard]) as session:
        with connect(server.port) as client:
            client.sendall(bytes.fromhex(IDENTITY_REQUEST + " B0 07 50" * 10_000))
        session.stop(30)
    assert len(heard.of(Received)) == 10_001


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux stamps what arrives on a socket")
def test_bytes_keep_their_time_while_the_session_is_busy():
    server, gate = TcpServer(), threading.Event()
    with connect(server.port) as client:
        assert server.read() == []
        gate.wait(0.1)  # the kernel turns its stamping on in the background
        before = wall_time()
        client.sendall(b"\xfe")
        after = wall_time()
        gate.wait(0.3)
        (arrival,) = server.read()
    server.close()
    assert before - 0.1 < arrival.time < after + 0.1


def test_a_client_that_never_reads_holds_nothing_up(monkeypatch):
    monkeypatch.setattr(tcp, "MOST_UNSENT", 1000)
    port, heard, told = tcp.Connections(), Collector(), []
    ours, theirs = socket.socketpair()
    port.add(theirs, tcp.SocketClient("the client"))
    with ours, ThreadedSession(Setup("roland-fp30"), [port], [heard], tell=told.append):
        ours.sendall(bytes.fromhex(IDENTITY_REQUEST) * 20_000)
        wait_for(lambda: len(heard.of(Sent)) == 20_000)
    assert len(told) == 1 and "reply queue of the client overflowed" in told[0]


def test_too_many_clients_are_refused_with_a_message(monkeypatch):
    monkeypatch.setattr(tcp, "MOST_CLIENTS", 1)
    server, told = TcpServer(), []
    with ThreadedSession(Setup(), [server], tell=told.append), connect(server.port), connect(server.port) as extra:
        assert extra.recv(1) == b""
    assert "refused" in told[0]


def test_a_stop_first_reads_a_websocket_frame_that_is_longer_than_one_read():
    server, heard = WebSocketServer(), Collector()
    address = re.search('"(ws://.*?)"', server.script({}))[1]
    with ThreadedSession(Setup(), [server], [heard]) as session, open_websocket(address) as page:
        page.send(bytes.fromhex("F0 7D" + " 01" * 30_000 + " F7"))
        session.stop(30)
        session.wait()
    assert [len(event.data) for event in heard.of(Received)] == [30_003]
