"""The status page in a real browser. One test, because a browser is slow to start."""

import json

from browser import Browser
from harness import Client, free_port, read_pdu, wait_for
from line import Slaves
from monitored import monitored_config

BUS = "<b>ovens</b> & \"'"
OVEN = "<img src=x onerror=\"document.title='ran'\">"
DEAD = "</h3><script>document.title='ran'</script>"


def test_the_page_is_live_fits_a_phone_and_keeps_names_as_text(gateway, line, cleanup, tmp_path):
    points = [{"name": f"p{n}", "address": n, "description": OVEN} for n in range(6)]
    (tmp_path / "odd.yaml").write_text(json.dumps({"protocols": ["rtu"], "points": points}))
    devices = json.dumps([
        {"unit": 1, "name": OVEN, "profile": "odd.yaml", "timeout": "10s"},
        {"unit": 2, "name": DEAD, "timeout": "20ms"},
    ])
    monitor = free_port()
    running = gateway(monitored_config(line.path, monitor, devices, f"name: {json.dumps(BUS)}"))
    slaves = cleanup(Slaves(line))
    client = cleanup(Client(running.port))
    page = cleanup(Browser(tmp_path / "browser"))

    def shows(selector, texts):
        wait_for(lambda: page.texts(selector) == texts, f"{texts} in {selector}")

    page.resize(1280, 900)
    page.driver.get(f"http://127.0.0.1:{monitor}/")
    shows("#verdict", ["All is well"])
    assert page.texts(".bus h2, .device h3") == [BUS, OVEN, DEAD]

    client.read(1, 0, 6)
    client.ask(2, read_pdu(0))
    shows(".device .chip", ["timeout 3"])
    shows("#verdict", ["1 problem"])
    assert f"Nothing is heard from {DEAD}." in page.texts("main .hint")[0]
    assert page.texts(".device.offline h3") == [DEAD]
    assert page.value("document.querySelector('.points tr').title") == OVEN
    assert page.texts(".value") == ["1000", "1001", "1002", "1003"]
    assert page.texts(".key.faults") == ["3 errors"]
    assert page.texts(".frame .meaning")[0] == "read holding 0x0000-0x0005"
    assert page.texts(".clients td")[0].startswith("%s:%d" % client.socket.getsockname())
    assert page.texts("main :is(b, img, script)") == []

    page.click(".device button")
    page.click(".frames button")
    paused = page.texts(".frame")
    slaves.written[1, 5] = 42
    client.read(1, 5)
    shows(".value", ["1000", "1001", "1002", "1003", "1004", "42"])
    assert page.texts(".frame") == paused
    page.click(".frames button")
    assert page.texts(".frame .meaning")[-1] == "42"

    light = page.value("getComputedStyle(document.body).backgroundColor")
    page.resize(320, 640, dark=True)
    assert page.value("getComputedStyle(document.body).backgroundColor") != light
    assert page.value("document.documentElement.scrollWidth") <= 320

    loaded = page.value("performance.getEntriesByType('resource').map((each) => each.name)")
    assert all(name.startswith(page.driver.current_url) for name in loaded)
    assert page.complaints() == []
    assert len(slaves.seen) == 5  # the client's two reads, and three tries of the dead device

    running.stop()
    shows("#verdict", ["No contact"])
    assert "What you see is from" in page.texts("#lost")[0]
