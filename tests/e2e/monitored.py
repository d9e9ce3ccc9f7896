"""A gateway with its monitor on, and the ways to look at it."""

import http.client
import json
import re
import subprocess

from harness import DEADLINE


def monitored_config(port, monitor, devices="[{unit: 1, name: oven}]", bus="name: ovens"):
    """`monitor` is a port number, or None for none."""
    return f"""
        listeners: [{{address: "127.0.0.1:@PORT@"}}]
        {f'monitor: {{address: "127.0.0.1:{monitor}"}}' if monitor else ""}
        buses: [{{port: {port}, echo: false, {bus}, devices: {devices}}}]
    """


def get(port, path, method="GET"):
    """(status, body)"""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=DEADLINE)
    try:
        connection.request(method, path)
        response = connection.getresponse()
        return response.status, response.read()
    finally:
        connection.close()


def status(port):
    return json.loads(get(port, "/api/status")[1])


def metrics(port):
    """By name and labels, as written."""
    text = get(port, "/metrics")[1].decode()
    return {name: float(n) for name, n in re.findall(r"^(gate485_.*) (\S+)$", text, re.M)}


def tool(*command, **options):
    """What a program prints, which must succeed."""
    done = subprocess.run(command, capture_output=True, timeout=4 * DEADLINE, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.decode()
