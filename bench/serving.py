"""Measures `tablab serve` on loopback with single-row requests.

    python bench/serving.py target/release/tablab MODEL

Each connection is kept open, and sends its next request once it has the last answer.
"""

import argparse
import json
import re
import selectors
import socket
import statistics
import subprocess
import time
from pathlib import Path


def typical_request(model: Path) -> bytes:
    columns = [column for column in json.loads(model.read_bytes())["columns"] if "profile" in column]
    record = {column["spec"]["name"]: column["profile"]["typical"] for column in columns}
    numbers = [column["spec"]["name"] for column in columns if column["spec"]["type"] == "number"]
    body = json.dumps(record | {name: float(record[name]) for name in numbers}).encode()
    return b"POST /score HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n%b" % (len(body), body)


def latencies(port: int, request: bytes, connections: int, seconds: float) -> list[float]:
    waiting, taken, end = selectors.DefaultSelector(), [], time.perf_counter() + seconds
    sent: dict[socket.socket, tuple[float, bytes]] = {}

    def send(client: socket.socket) -> None:
        sent[client] = time.perf_counter(), b""
        client.sendall(request)

    for _ in range(connections):
        client = socket.create_connection(("127.0.0.1", port))
        waiting.register(client, selectors.EVENT_READ, client)
        send(client)
    while time.perf_counter() < end:
        for key, _ in waiting.select(1):
            start, answer = sent[key.data]
            answer += key.data.recv(65536)
            if not answer.startswith(b"HTTP/1.1 200"):
                raise SystemExit(f"The server answered {answer!r}")
            sent[key.data] = start, answer
            if answer.endswith(b"]}\n"):
                taken.append(time.perf_counter() - start)
                send(key.data)
    for client in sent:
        client.close()
    return taken


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("command")
    flags.add_argument("model", type=Path)
    flags.add_argument("--seconds", type=float, default=5)
    options = flags.parse_args()
    command = [options.command, "serve", options.model, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline() if server.stderr else ""
            if not (address := re.search(r"http://127\.0\.0\.1:(\d+)", said)):
                raise SystemExit(said)
            for connections in (1, 8, 64):
                taken = latencies(int(address[1]), typical_request(options.model), connections, options.seconds)
                cuts = [1000 * cut for cut in statistics.quantiles(taken, n=100)]
                rate = len(taken) / options.seconds
                print(
                    f"{connections:2} connections: {rate:6.0f} a second, median {cuts[49]:.2f} ms, p99 {cuts[98]:.2f} ms"
                )
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
