"""Uses an interactive page as its readers do, in headless Chromium. tests/app/web_page.rs runs it.

Each check is given the folder in which that test has recorded its pages.
"""

import io
import json
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 390, "height": 844}, "device_scale_factor": 3, "has_touch": True}
CONTROLS = 56
HOSTILE = "</script><b>"
CAPTIONS = ["First <i>words</i> & {{data}}", "Last words"]
# The limit only turns a hang into a failure.
PATIENCE_MS = 240_000


@contextmanager
def opened(browser, file, address="", **options):
    """A page that must log nothing, and ask for nothing but its own files."""
    context = browser.new_context(**options)
    page = context.new_page()
    page.set_default_timeout(PATIENCE_MS)
    faults = []
    own = ("data:", file.parent.as_uri())
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: faults.append(message.text))
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.as_uri() + address)
    yield page
    faults += [url for url in requests if not url.startswith(own)]
    faults += [url for url in requests if url.startswith("file:") and ".html" not in url]
    assert not faults, faults
    context.close()


def pixels_of(png):
    return np.asarray(Image.open(png).convert("RGB")).astype(int)


def settle(page):
    """Waits until what was asked for has been drawn, and the map has arrived."""
    page.locator("#picture").wait_for()
    page.locator("#picture").evaluate(
        "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
    )
    expect(page.locator("#stage")).to_have_attribute("aria-busy", "false")


def picture(page):
    settle(page)
    return pixels_of(io.BytesIO(page.locator("#picture").screenshot()))


def masks(pixels, colors):
    return [np.all(pixels == list(color.to_bytes(3, "big")), axis=2) for color in colors]


def area_error(pixels, colors, values):
    areas = np.array([mask.sum() for mask in masks(pixels, colors)], dtype=float)
    assert areas.sum() > 20_000, areas
    wanted = np.array(values) * areas.sum() / sum(values)
    return float(np.max(np.abs(areas - wanted) / np.maximum(areas, wanted)))


def middle_of(page, color):
    """In the page's own coordinates."""
    pixels = picture(page)
    rows, columns = np.nonzero(masks(pixels, [color])[0])
    box = page.locator("#picture").bounding_box()
    scale = box["width"] / pixels.shape[1]
    return box["x"] + scale * columns.mean(), box["y"] + scale * rows.mean()


def shows_the_date(page, truth, step):
    expect(page.locator("#date")).to_have_attribute("aria-valuetext", str(2000 + step))
    error = area_error(picture(page), truth["colors"], truth["steps"][step])
    print(f"{2000 + step}: areas are within {100 * error:.2f}%")
    assert error < 0.02


def is_true_between_two_dates(page, truth):
    """Returns the time at which the areas fit best."""
    pixels = picture(page)
    steps = np.array(truth["steps"])
    areas = np.array([mask.sum() for mask in masks(pixels, truth["colors"])], dtype=float)
    errors = {}
    for time in np.linspace(0, len(steps) - 1, 801):
        values = np.array([np.interp(time, range(len(steps)), own) for own in steps.T])
        wanted = values * areas.sum() / values.sum()
        errors[time] = np.max(np.abs(areas - wanted) / np.maximum(areas, wanted))
    time = min(errors, key=errors.get)
    print(f"{2000 + time:.2f}: areas are within {100 * errors[time]:.2f}%")
    assert errors[time] < 0.02
    return time


def plays(page, truth):
    play = page.locator("#play")
    expect(play).to_have_attribute("aria-label", "Pause")
    page.keyboard.press("Home")
    shows_the_date(page, truth, 0)
    times = [0]
    while times[-1] < 1:
        # It pauses by itself, so that no slow machine can let it run to the end.
        play.evaluate(
            """async button => {
                button.click();
                for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
                await new Promise(done => setTimeout(done, 700));
                await new Promise(requestAnimationFrame);
                button.click();
            }"""
        )
        times.append(is_true_between_two_dates(page, truth))
        assert times[-1] > times[-2], times
    assert any(0.1 < time % 1 < 0.9 for time in times), times


def scrubs(page, truth):
    box = page.locator("#date").bounding_box()
    level = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 5, level)
    page.mouse.down()
    for step, along in [(1, 0.5), (2, 0.99)]:
        page.mouse.move(box["x"] + along * box["width"], level, steps=4)
        shows_the_date(page, truth, step)
    page.mouse.up()


def points(page, truth, by_touch):
    card = page.locator("#card")
    for region, name in [(0, HOSTILE), (4, "r4")]:
        page.keyboard.press("Escape")
        place = middle_of(page, truth["colors"][region])
        (page.touchscreen.tap if by_touch else page.mouse.move)(*place)
        expect(card.locator("strong")).to_have_text(name)
        expect(card.locator("span")).to_have_text(f"{truth['steps'][2][region]:,}")
        box = card.bounding_box()
        assert box["x"] >= 0 and box["x"] + box["width"] <= page.viewport_size["width"]
    page.keyboard.press("Escape")
    expect(card).to_be_hidden()


def obeys_the_keys(page, truth):
    for key, step in [("ArrowLeft", 1), ("Home", 0), ("ArrowRight", 1), ("End", 2)]:
        page.keyboard.press(key)
        shows_the_date(page, truth, step)
    by_size = np.argsort(truth["steps"][2])[::-1]
    for key, rank in [("ArrowDown", 0), ("ArrowDown", 1), ("ArrowUp", 0)]:
        page.keyboard.press(key)
        expect(page.locator("#said")).to_contain_text(f"{truth['steps'][2][by_size[rank]]:,}")
    page.keyboard.press("Escape")
    for key, scene in [("PageDown", 0), ("PageDown", 1), ("PageUp", 0)]:
        page.keyboard.press(key)
        expect(page.locator("#said")).to_contain_text(CAPTIONS[scene])
        expect(page.locator("#count")).to_have_text(f"{scene + 1} / 2")
        shows_the_date(page, truth, 2 * scene)
    page.locator("#picture").focus()
    for label in ["Pause", "Play"]:
        page.keyboard.press("Space")
        expect(page.locator("#play")).to_have_attribute("aria-label", label)


def has_a_table(page, truth):
    page.keyboard.press("End")
    settle(page)
    page.get_by_role("button", name="Values").click()
    row = page.get_by_role("row").filter(has_text=HOSTILE)
    expect(row).to_contain_text(f"{truth['steps'][2][0]:,}")
    expect(row).to_be_in_viewport()
    expect(page.locator("tbody tr")).to_have_count(6)


def keeps_text_as_text(page):
    assert page.title() == f"<b>{HOSTILE}"
    assert page.locator("b, i").count() == 0
    assert page.locator("li").all_text_contents() == CAPTIONS


def fits(page):
    size = page.viewport_size
    assert page.locator("html").evaluate("all => [all.scrollWidth, all.scrollHeight]") == [
        size["width"],
        size["height"],
    ]
    box = page.locator("#picture").bounding_box()
    assert box["width"] * box["height"] > 0.8 * size["width"] * (size["height"] - CONTROLS)
    for button in page.get_by_role("button").all():
        expect(button).to_be_in_viewport(ratio=1)


def use(browser, folder):
    truth = json.loads((folder / "truth.json").read_text())
    for device in [DESKTOP, PHONE]:
        with opened(browser, folder / "page.html", **device) as page:
            plays(page, truth)
            fits(page)
            scrubs(page, truth)
            points(page, truth, by_touch=device is PHONE)
            obeys_the_keys(page, truth)
            has_a_table(page, truth)
            keeps_text_as_text(page)


def do_without(browser, folder):
    """Without motion, without scripts, and in a frame that may do nothing but run scripts."""
    truth = json.loads((folder / "truth.json").read_text())
    with opened(browser, folder / "page.html", reduced_motion="reduce", **DESKTOP) as page:
        shows_the_date(page, truth, 0)
        expect(page.locator("#play")).to_have_attribute("aria-label", "Play")
        page.locator("#stage").evaluate(
            """stage => new MutationObserver(() => (stage.moved ||= stage.ariaBusy === "true"))
                .observe(stage, { attributes: true })"""
        )
        for key, step in [("PageDown", 2), ("Home", 0), ("ArrowRight", 1), ("Space", 2)]:
            page.keyboard.press(key)
            shows_the_date(page, truth, step)
        assert not page.locator("#stage").evaluate("stage => stage.moved")

    with opened(browser, folder / "page.html", java_script_enabled=False, **DESKTOP) as page:
        still = pixels_of(io.BytesIO(page.screenshot()))
        assert area_error(still, truth["colors"], truth["steps"][0]) < 0.02
        assert "2000" in page.get_by_role("img").get_attribute("alt")
        assert page.get_by_role("button").count() == 0
        assert f"{truth['steps'][0][0]:,}" in page.locator("tbody").text_content()

    frame = '<iframe sandbox="allow-scripts" src="page.html#date=2001" width="700" height="460">'
    (folder / "article.html").write_text(f'<link rel="icon" href="data:,">{frame}</iframe>')
    with opened(browser, folder / "article.html", device_scale_factor=2, **DESKTOP) as page:
        shows_the_date(page.frame_locator("iframe"), truth, 1)


def outside_its_surroundings(one, other):
    """How far each pixel of one picture is from all that the other has within a pixel of it."""
    padded = np.pad(other, ((1, 1), (1, 1), (0, 0)), mode="edge")
    height, width, _ = other.shape
    near = [padded[y : y + height, x : x + width] for y in range(3) for x in range(3)]
    return np.maximum(np.min(near, axis=0) - one, one - np.max(near, axis=0)).max(axis=2)


def compare(browser, folder, *pairs):
    """Each pair is a page with its address, and the PNG that it must look like."""
    for address, png in zip(pairs[::2], pairs[1::2], strict=True):
        wanted = pixels_of(folder / png)
        viewport = {"width": wanted.shape[1], "height": wanted.shape[0] + CONTROLS}
        name, mark, fragment = address.partition("#")
        with opened(browser, folder / name, mark + fragment, viewport=viewport) as page:
            shown = picture(page)
        Image.fromarray(shown.astype("uint8")).save(folder / f"page-{png}")
        mean = np.abs(shown - wanted).mean()
        # Smoothing an edge differently only mixes the colours that lie around it.
        apart = np.maximum(
            outside_its_surroundings(shown, wanted), outside_its_surroundings(wanted, shown)
        )
        unexplained = int((apart > 64).sum())
        print(f"{png}: {mean:.2f} of 255 on average, and {unexplained} pixels beyond smoothing")
        assert mean < 1
        assert unexplained < 1e-4 * apart.size


def measure_areas(browser, folder, name):
    """A real map's regions are too small, and too alike in colour, to count their pixels."""
    text = (folder / name).read_text()
    assert text.count("  start() {") == 1
    exposed = folder / "exposed.html"
    exposed.write_text(text.replace("  start() {", "  start() { window.player = this;"))
    with opened(browser, exposed, **DESKTOP) as page:
        settle(page)
        script = Path(__file__).with_name("areas.js").read_text()
        instants = page.evaluate_handle("window.player").evaluate(script)
    errors = []
    for instant in instants:
        areas, values = np.array(instant).T
        wanted = values * areas.sum() / values.sum()
        errors.extend(zip(wanted, np.abs(areas - wanted) / np.maximum(areas, wanted), strict=True))
    # The smaller a region, the more of it lies within the error of its simplified border.
    for least, allowed in [(1000, 0.01), (100, 0.02)]:
        worst = max(error for area, error in errors if area > least)
        print(f"{name}, {len(instants)} instants: {100 * worst:.2f}% over {least} square pixels")
        assert worst < allowed


def main(check, folder, *arguments):
    expect.set_options(timeout=PATIENCE_MS)
    quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        checks = {"use": use, "do-without": do_without, "compare": compare, "areas": measure_areas}
        checks[check](browser, Path(folder).resolve(), *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
