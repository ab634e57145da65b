"""An origin, Varnish and nginx, each on a port of the loopback interface."""

import contextlib
import http.client
import os
import shutil
import socket
import subprocess
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

VCL = """vcl 4.1;
backend origin { .host = "127.0.0.1"; .port = "ORIGIN"; }
sub vcl_deliver {
    set resp.http.Outcome = "miss";
    if (obj.hits > 0) { set resp.http.Outcome = "hit"; }
    if (obj.hits > 0 && obj.ttl <= 0s) { set resp.http.Outcome = "stale"; }
}
"""
NGINX = """daemon off; pid nginx.pid; USER
events {}
http {
    log_format cached '$remote_addr - $remote_user [$time_local] "$request" $status '
        '$body_bytes_sent "$http_referer" "$http_user_agent" $upstream_cache_status "$http_range"';
    access_log access.log cached;
    client_body_temp_path t1; proxy_temp_path t2; fastcgi_temp_path t3;
    uwsgi_temp_path t4; scgi_temp_path t5;
    keepalive_requests 1000000;
    proxy_cache_path cache keys_zone=all:1m SIZE;
    map $upstream_cache_status $outcome { HIT hit; default miss; }
    server {
        listen 127.0.0.1:PORT;
        location / {
            proxy_pass http://127.0.0.1:ORIGIN; proxy_cache all; proxy_cache_revalidate on;
            add_header Outcome $outcome;
        }
    }
}
"""


def size_of(number):
    return 2000 + number * 7919 % 30000


class Origin(BaseHTTPRequestHandler):
    """Its objects never change. A path is a number, with an extension if `max_age` is a dict."""

    def do_GET(self):
        is_known = "If-None-Match" in self.headers
        number, _, extension = self.path[1:].partition(".")
        body = b"" if is_known else bytes(size_of(int(number)))
        max_age = self.server.max_age[extension] if extension else self.server.max_age
        self.server.bytes += len(body)
        self.server.statuses[304 if is_known else 200] += 1
        self.send_response_only(304 if is_known else 200)
        self.send_header("Cache-Control", f"max-age={max_age}")
        self.send_header("ETag", '"1"')
        if not is_known:
            self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)


@contextlib.contextmanager
def origin(max_age):
    with ThreadingHTTPServer(("127.0.0.1", 0), Origin) as server:
        server.max_age, server.statuses, server.bytes = max_age, Counter(), 0
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextlib.contextmanager
def connection_to(port, program, *arguments):
    path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin")
    if path is None:
        pytest.skip(f"{program} is not installed; tools/test --servers installs it")
    with subprocess.Popen([path, *map(str, arguments)]) as process:
        try:
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
            for _ in range(1200):
                assert process.poll() is None, f"{program} has not started"
                with contextlib.suppress(ConnectionRefusedError):
                    connection.connect()
                    break
                time.sleep(0.05)
            time.sleep(0.5)
            with contextlib.closing(connection):
                yield connection
        finally:
            process.terminate()


def varnish(folder, upstream, size, *parameters):
    port = free_port()
    (folder / "v.vcl").write_text(VCL.replace("ORIGIN", str(upstream.server_port)))
    parameters += ("thread_pools=1", "thread_pool_min=20", "vsl_space=8m", "lru_interval=0",
                   "shortlived=0")
    return connection_to(port, "varnishd", "-F", "-j", "none", "-n", folder / "varnish", "-a",
                         f"127.0.0.1:{port}", "-T", "none", "-f", folder / "v.vcl", "-s",
                         f"malloc,{size}", *(f"-p{one}" for one in parameters))


@contextlib.contextmanager
def varnish_with_log(folder, upstream, size, *parameters):
    """Has varnishncsa write the same access.log as nginx does here."""
    layout = ('%h %l %u %t "%r" %s %b "%{Referer}i" "%{User-agent}i" %{Varnish:handling}x '
              '"%{Range}i"')
    with varnish(folder, upstream, size, *parameters) as connection:
        with subprocess.Popen(["varnishncsa", "-n", folder / "varnish", "-F", layout,
                               "-w", folder / "access.log"]) as logger:
            try:
                time.sleep(1)
                yield connection
                time.sleep(1)
            finally:
                logger.terminate()


def nginx(folder, upstream, size):
    port, text = free_port(), NGINX
    for name, value in (("ORIGIN", upstream.server_port), ("PORT", port),
                        ("SIZE", f"max_size={size}"),
                        ("USER", "user root;" if os.geteuid() == 0 else "")):
        text = text.replace(name, str(value))
    (folder / "n.conf").write_text(text)
    return connection_to(port, "nginx", "-p", f"{folder}/", "-c", "n.conf", "-e", "error.log")


def ask(connection, numbers, gap):
    """The rows of a trace, and the outcome of each."""
    rows, outcomes = [], []
    for number in numbers:
        rows.append(f"{time.time():.6f},{number},{size_of(number)}\n")
        connection.request("GET", f"/{number}")
        response = connection.getresponse()
        assert len(response.read()) == size_of(number)
        outcomes.append(response.headers["Outcome"])
        time.sleep(gap)
    return rows, outcomes
