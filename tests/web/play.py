"""Plays an example that scripts/web has built, in headless Chromium.

It must draw, move, answer a click and log no error, and solving must block no frame for long.
The pictures and the profile are left in the example's folder.
"""

import functools
import http.server
import itertools
import json
import shutil
import sys
import threading
import time
from pathlib import Path

from PIL import Image, ImageChops
from playwright.sync_api import sync_playwright

SIZE = {"width": 960, "height": 540}
# The software GPU gives way, or the time that it takes from the page would count as the solver's.
FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--gpu-launcher=nice -n 19"]
SOLVER = "bevy_cartogram::solving::worker::run"
LONGEST_SLICE_MS = 50
# Work is sliced by frames, and a software GPU draws only a few in a second.
PATIENCE_SECONDS = 900
YOUR_BLUE = (102, 161, 222)


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def count(picture, is_wanted):
    return sum(number for number, color in picture.getcolors(1 << 24) if is_wanted(color))


def colorful(picture):
    return count(picture, lambda color: max(color) - min(color) > 20)


def is_blue(color):
    return all(abs(one - other) <= 2 for one, other in zip(color, YOUR_BLUE))


def difference(one, other):
    return count(ImageChops.difference(one, other), lambda color: max(color) > 30)


class Player:
    def __init__(self, page, site):
        self.page = page
        self.site = site

    def see(self, name, holds):
        """Waits until the picture is as wanted. The limit only turns a hang into a failure."""
        give_up_at = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < give_up_at:
            self.page.wait_for_timeout(1000)
            self.page.screenshot(path=self.site / f"{name}.png")
            picture = Image.open(self.site / f"{name}.png").convert("RGB")
            if holds(picture):
                return picture
        sys.exit(f"{self.site.name}: never saw it {name}")

    def click(self, x, y):
        """As a hand does. Bevy's picking sees no click from a pointer that arrives in the same frame."""
        self.page.mouse.move(x, y)
        self.page.wait_for_timeout(700)
        self.page.mouse.click(x, y, delay=300)

    def click_a_country(self, picture):
        """In a close-up, one colour covers far more of the picture than on the whole map."""

        def largest_fill(picture):
            colors = picture.getcolors(1 << 24)
            return max(one for one in colors if max(one[1]) - min(one[1]) > 20)

        area, color = largest_fill(picture)
        x, y = self.middle_of(picture, lambda other: other == color)
        self.click(x, y)
        self.see("answering", lambda now: largest_fill(now)[0] > 2.5 * area)

    def click_a_province(self):
        """The neighbour to the right is taken, so the blue land becomes far wider than it is high."""

        def box(picture):
            xs, ys = zip(*self.places(picture, is_blue))
            return max(xs), max(xs) - min(xs), max(ys) - min(ys)

        # By then the capital has swollen to its army's size.
        picture = self.see("swollen", lambda now: box(now)[2] > SIZE["height"] / 3)
        end, width, height = box(picture)
        assert width < height
        self.click(end + 16, self.middle_of(picture, is_blue)[1])
        self.see("answering", lambda now: box(now)[1] > 1.3 * box(now)[2])

    def places(self, picture, is_wanted):
        points = itertools.product(range(0, picture.width, 2), range(0, picture.height, 2))
        return [point for point in points if is_wanted(picture.getpixel(point))]

    def middle_of(self, picture, is_wanted):
        """The wanted pixel that is nearest to the median of them all."""
        places = self.places(picture, is_wanted)
        x, y = (sorted(axis)[len(places) // 2] for axis in zip(*places))
        return min(places, key=lambda place: abs(place[0] - x) + abs(place[1] - y))


def slices(profile):
    """The milliseconds of each unbroken run of samples inside the solver."""
    nodes = {node["id"]: node for node in profile["nodes"]}
    inside = set()
    pending = [id for id, node in nodes.items() if SOLVER in node["callFrame"]["functionName"]]
    while pending:
        inside.add(node := pending.pop())
        pending += nodes[node].get("children", [])
    # The engine's own pauses, such as collecting garbage, break no run.
    frames = {id: node["callFrame"]["functionName"] for id, node in nodes.items()}
    pauses = {id for id, name in frames.items() if name in ("(garbage collector)", "(program)")}
    runs = [0.0]
    for node, microseconds in zip(profile["samples"], profile["timeDeltas"][1:]):
        if node in inside:
            runs[-1] += microseconds / 1000
        elif runs[-1] > 0 and node not in pauses:
            runs.append(0.0)
    return sorted(run for run in runs if run > 0)


def main():
    site = Path(sys.argv[1])
    handler = functools.partial(QuietHandler, directory=site)
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport=SIZE)
        errors = []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: errors.append((line.type, line.text)))
        profiler = page.context.new_cdp_session(page)
        profiler.send("Profiler.enable")
        profiler.send("Profiler.start")
        started = time.monotonic()
        page.goto(f"http://127.0.0.1:{server.server_port}/")

        player = Player(page, site)
        first = player.see("drawn", lambda picture: colorful(picture) > 5000)
        seconds = time.monotonic() - started
        moved = player.see("moving", lambda picture: difference(picture, first) > 5000)
        if site.name == "strategy":
            player.click_a_province()
        else:
            player.click_a_country(moved)
        # More slices for the profile. The world is still in its opening morph at the end of them.
        page.wait_for_timeout(30_000)
        page.screenshot(path=site / "later.png")
        profile = profiler.send("Profiler.stop")["profile"]
    (site / "play.cpuprofile").write_text(json.dumps(profile))
    runs = slices(profile)
    print(
        f"{site.name}: first picture within {seconds:.0f} s. {len(runs)} slices, "
        f"{runs[len(runs) // 2]:.0f} ms in the median, {runs[-1]:.0f} ms at most"
    )
    errors = [
        one for one in errors if one[0] not in ("log", "warning", "info") or "ERROR" in one[1]
    ]
    assert not errors, errors
    assert runs[-1] <= LONGEST_SLICE_MS, runs[-5:]


main()
