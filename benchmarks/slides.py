"""See slides as a lecture room does: python benchmarks/slides.py [LESSON...] --out DIR [--live]

Walks each deck in Chromium at 1280 x 720, with its answers unfolded. Reports overflow, small type and too
many words, and saves contact sheets. With --live it runs each lesson, and saves only the explorers.
"""

import argparse
import io
import sys
import tempfile
from pathlib import Path

from _deck import presenting, walk, window
from PIL import Image
from playwright.sync_api import Page

from arima_lab.course.lessons.export import export_lessons
from arima_lab.course.locations import find_lesson, lessons

TILE = (640, 360)


def look(page: Page, name: str, out: Path, *, live: bool) -> int:
    """Print the faults of the deck in `page`, save its sheets, and return the number of faults."""
    shots, count = {}, 0
    for place, faults in walk(page):
        for fault in faults:
            print(f"{name}, slide {place}: {fault}", flush=True)
        count += len(faults)
        if not live:
            shots[place.partition(".")[0]] = page.screenshot()  # its last step is the one that stays
        elif page.locator(".current [data-widget]").count():
            shots[place] = page.screenshot()
    pictures = [
        Image.open(io.BytesIO(shot)).resize(TILE, Image.Resampling.LANCZOS) for shot in shots.values()
    ]
    for first in range(0, len(pictures), 9):
        sheet = Image.new("RGB", (3 * (TILE[0] + 6), 3 * (TILE[1] + 6)), "grey")
        for i, picture in enumerate(pictures[first : first + 9]):
            sheet.paste(picture, (i % 3 * (TILE[0] + 6) + 3, i // 3 * (TILE[1] + 6) + 3))
        sheet.save(out / f"{name}{'_live' if live else ''}_{first // 9 + 1}.png")
    return count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="numbers or notebooks; all the lessons by default")
    parser.add_argument("--out", type=Path, required=True, help="the folder for the contact sheets")
    parser.add_argument("--live", action="store_true", help="check the live deck, not the exported one")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    faults = 0
    with window() as page, tempfile.TemporaryDirectory() as folder:
        for path in [find_lesson(name) for name in arguments.lessons] or lessons():
            if arguments.live:
                with presenting(path) as (address, _):
                    page.goto(address)
                    page.wait_for_selector("body.ready, #status.trouble", timeout=900_000)
                    if trouble := page.inner_text("#status"):
                        print(f"{path.stem}: {trouble}")
                    faults += bool(trouble) + look(page, path.stem, arguments.out, live=True)
            else:
                page.goto(export_lessons([str(path)], Path(folder), handouts=False)[0].as_uri())
                faults += look(page, path.stem, arguments.out, live=False)
    print(f"Faults: {faults}")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
