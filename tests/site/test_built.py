"""The built site, in Chromium at the width of a phone. One file, so that one process builds it."""

import html
import importlib
import json
import re
import runpy
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest

from arima_lab.course.site import build
from arima_lab.errors import InputError

pytestmark = pytest.mark.browser

ROOT = Path(__file__).parents[2]
ADDRESS = "https://github.com/example/course"  # as in .ci/run
NOTEBOOKS = [f"notebooks/{path.stem}" for path in sorted((ROOT / "notebooks").glob("*.ipynb"))]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_nb")
    folder = tmp_path_factory.mktemp("pages") / "course"
    command = ["site", "--repository", ADDRESS, "--to", str(folder)]
    subprocess.run([sys.executable, "-m", "arima_lab.cli", *command], check=True)
    return folder


@pytest.fixture(scope="module")
def home(site):
    """The site's address on loopback. As on GitHub Pages, it is not the root of its server."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def phone(home):
    """A function that opens a page with its answers unfolded. No page may fail, or load from elsewhere."""
    playwright = pytest.importorskip("playwright.sync_api")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        lab = importlib.import_module("_lab")
    if not lab.chromium():
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=lab.chromium(), args=lab.QUIET)
        page = browser.new_page(viewport={"width": 360, "height": 740})
        page.set_default_timeout(120_000)
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        page.route(re.compile(f"^(?!{re.escape(home)})"), lambda route: faults.append(route) or route.abort())

        def visit(name, query=""):
            faults.clear()
            page.goto(f"{home}{name}.html{query}")
            page.evaluate("""async () => {
                await window.MathJax?.startup?.promise;
                document.querySelectorAll("article details").forEach(answer => answer.open = true);
            }""")
            assert faults == []
            return page

        yield visit


@pytest.mark.parametrize(
    "name", ["index", *NOTEBOOKS, "docs/api", "docs/benchmarks", "reference/commands", "reference/fitting"]
)
def test_a_page_fits_a_phone_and_its_formulas_are_typeset(name, phone):
    page = phone(name)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator(".math").count() == page.locator(".math > mjx-container").count()
    assert page.locator("mjx-merror, mjx-mtext[style*=red], article img:not([alt*=' '])").count() == 0
    prose = page.evaluate("""() => {
        document.querySelectorAll("pre, code, mjx-container").forEach(each => each.remove());
        return document.querySelector("article").textContent;
    }""")
    assert re.findall(r"\\[a-z(]+|\$[^$\s][^$\n]*[_^][^$\n]*\$|\{\.\w+\}", prose) == []


def test_formulas_are_typeset_in_answers_tables_and_outputs(phone):
    page = phone("notebooks/01_notation")
    for place in "details", "table", ".cell_output":
        assert page.locator(f"article {place} mjx-container").first.is_visible()


def test_the_contents_and_the_search_open_from_the_top_bar(phone):
    page = phone("index")
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Glossary").and_(page.locator(".bd-sidenav a:visible")).click()
    page.wait_for_url("**/glossary.html")
    page.locator(".bd-header-article .search-button__button").click()
    page.locator("input[name=q]:visible").fill("drift")
    page.keyboard.press("Enter")
    page.locator("#search-results a").first.wait_for()


def test_the_buttons_open_this_lesson(phone):
    page = phone("notebooks/02_stationarity")
    colab = "https://colab.research.google.com/github/example/course/blob/colab"
    binder = "https://mybinder.org/v2/gh/example/course/main?urlpath=lab/tree"
    for name, folder in [
        ("Open in Colab", f"{colab}/notebooks"),
        ("Exercises in Colab", f"{colab}/exercises"),
        ("Open in Binder", f"{binder}/notebooks"),
    ]:
        assert page.get_by_role("link", name=name).get_attribute("href") == f"{folder}/02_stationarity.ipynb"


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ("damped trend", "notebooks/glossary.html#term-damped-trend"),
        ("bakery", "notebooks/07_dea.html"),
        ("Durbin-Levinson", "notebooks/13_mathematics.html"),
        ("fit_rival", "#arima_lab.evaluation.rivals.fit_rival"),
    ],
)
def test_the_search_finds_a_term(words, place, phone):
    page = phone("search", f"?q={words}")
    page.get_by_text("Search finished").wait_for()
    page.wait_for_load_state("networkidle")  # it fetches the words around each find
    assert page.locator(f"#search-results a[href*='{place}']").count()


def test_the_reference_has_each_member_of_each_kind_of_result(site):
    described = {}
    for page in (site / "reference").glob("*.html"):
        for entry in page.read_text(encoding="utf-8").split("<h2>")[1:]:
            title = entry.partition("<")[0].split(".")[-1]
            terms = re.sub(r"<[^>]*>", " ", " ".join(re.findall(r"(?s)<dt.*?</dt>", entry)))
            described.setdefault(title, set()).update(re.findall(r"\w+", html.unescape(terms)))
    released = json.loads((ROOT / "tests" / "released" / "surface.json").read_text(encoding="utf-8"))
    for name, result in runpy.run_path(str(ROOT / "tests" / "released" / "freeze.py"))["results"]().items():
        if type(result).__module__.startswith("arima_lab."):
            found = set().union(*(described.get(kind.__name__, ()) for kind in type(result).__mro__))
            members = {
                member for member in [*dir(result), *released["results"][name]] if member.isidentifier()
            }
            assert {member for member in members - found if member[0] != "_"} == set(), name


def test_no_page_names_a_folder_of_this_computer(site):
    pages = [*site.glob("*.js"), *site.glob("*.html"), *site.glob("[!_]*/*.html")]
    assert [page.name for page in pages if str(ROOT) in page.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize(
    ("fault", "message"), [("[a](absent.md)", "named above"), ('<a href="#absent">a</a>', "#absent")]
)
def test_a_warning_or_a_broken_link_fails_every_build(fault, message, tmp_path):
    pytest.importorskip("myst_parser")
    files = {"conf.py": b"extensions = ['myst_parser']", "index.md": f"# Title\n\n{fault}\n".encode()}
    for _ in range(2):
        with pytest.raises(InputError, match=message):
            build._run_sphinx(files, tmp_path)
