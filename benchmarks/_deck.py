"""Walk a deck of slides in Chromium. Used by slides.py and by tests/browser."""

import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from _lab import QUIET, SCREEN, chromium
from playwright.sync_api import Page, sync_playwright

MOST_WORDS = 55  # of prose on a slide; an answer may have as many again, and a formula counts as one

FAULTS = """most => {
    const slide = document.querySelector('#stage > .current'), found = [];
    const parts = [slide, ...slide.querySelectorAll('*')].filter(e => e.checkVisibility());
    const mayScroll = '.arima-details';  // the upload explorer's list of notes, which has any length
    for (const part of parts.filter(e => !e.matches(mayScroll))) {
        if (getComputedStyle(part).overflow === 'visible') continue;
        const name = part === slide ? 'the slide' : `"${part.textContent.trim().slice(0, 30)}"`;
        const [wide, tall] = [part.scrollWidth - part.clientWidth, part.scrollHeight - part.clientHeight];
        if (wide > 1) found.push(`${name} is ${wide} px too wide`);
        if (tall > (part === slide ? 1 : 8)) found.push(`${name} is ${tall} px too tall`);
    }
    for (const part of parts.filter(e => !e.closest('math *, sub, sup'))) {
        const size = parseFloat(getComputedStyle(part).fontSize);
        const written = [...part.childNodes].some(node => node.nodeType === 3 && node.data.trim());
        if (written && size < 24) found.push(`"${part.textContent.slice(0, 30)}" is in ${size} px type`);
    }
    const picture = slide.querySelector('.arima-explorer > img');
    if (picture && !slide.querySelector('.answer:not(.later)')) {
        const {clientWidth, clientHeight, naturalWidth, naturalHeight} = picture;
        const scale = Math.min(clientWidth / naturalWidth, clientHeight / naturalHeight);
        if (scale < 0.97) found.push(`the explorer's labels shrink to ${Math.round(100 * scale)}%`);
    }
    for (const code of slide.querySelectorAll('.highlight pre')) {
        const lines = (code.clientHeight - 16) / parseFloat(getComputedStyle(code).lineHeight);
        const written = code.textContent.trim().split('\\n').length;
        if (Math.round(lines) > written) found.push('a line of code wraps');
    }
    const words = selector => [...slide.querySelectorAll(selector)].reduce((sum, step) => {
        const copy = step.cloneNode(true);
        copy.querySelectorAll('.outputs, pre, table, summary').forEach(e => e.remove());
        copy.querySelectorAll('math').forEach(e => e.replaceWith('x'));
        return sum + copy.textContent.split(/\\s+/).filter(word => /[\\p{L}\\d]/u.test(word)).length;
    }, 0);
    for (const [name, selector] of [['the slide', '.step:not(.answer)'], ['the answer', '.answer']])
        if (words(selector) > most) found.push(`${name} has ${words(selector)} words`);
    if (!slide.querySelector('.step > :is(h1, h2, h3)')) found.push('it has no heading');
    if (!slide.querySelector('.step > :not(h1, h2, h3)')) found.push('it has only a heading');
    if (slide.querySelectorAll('img').length > 1) found.push('it has more than one picture');
    return found;
}"""


@contextmanager
def window() -> Iterator[Page]:
    """A window of 1280 x 720. Requests beyond this computer are blocked, and are an error at the end."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        context, outside = browser.new_context(viewport=SCREEN), []
        context.route(
            lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        context.set_default_timeout(120_000)
        yield context.new_page()
        browser.close()
    assert not outside, f"The deck asked the network for {outside}"


def walk(page: Page) -> Iterator[tuple[str, list[str]]]:
    """Show every step of the deck, and yield its place, such as "12.1", and its faults."""
    for stop in range(page.evaluate("stops.length")):
        place = page.evaluate("stop => (show(stop), location.hash.slice(1))", stop)
        yield place, page.evaluate(FAULTS, MOST_WORDS)


@contextmanager
def presenting(lesson: str | Path) -> Iterator[tuple[str, subprocess.Popen]]:
    """Run ``arima-lab present``, and give the address that it prints, and its process."""
    command = [sys.executable, "-m", "arima_lab.cli", "present", str(lesson), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield (
                next(found[0] for line in server.stdout if (found := re.search(r"http://\S+", line))),
                server,
            )
        finally:
            server.terminate()
