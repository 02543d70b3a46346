"""Links: from those that work on GitHub to those that work on the site, and a check of the built pages."""

import posixpath
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from arima_lab.course.site.repository import Repository

__all__ = ["Linker", "broken_links"]

_CODE_OR_LINK = re.compile(
    r"(?P<code>^```.*?^```|`[^`\n]*`)"
    r"|(?P<picture>!?)\[(?P<text>[^\[\]]*(?:\[[^\[\]]*\][^\[\]]*)*)\]"
    r"\((?![a-z]+:)(?P<target>[^)#\s]*)(?P<anchor>[^)\s]*)\)",
    flags=re.S | re.M,
)


@dataclass
class Linker:
    """Rewrites the links of the `pages`, and gathers in `files` what else the site must hold for them."""

    root: Path
    pages: list[str]
    repository: Repository | None
    files: dict[str, bytes] = field(default_factory=dict)

    def relinked(self, markdown: str, page: str) -> str:
        """The text with each link leading to a page, a download or the repository, but never a solution."""
        return _CODE_OR_LINK.sub(lambda found: found["code"] or self._link(found, page), markdown)

    def download(self, path: str) -> str:
        """The target of a link that downloads this file of the clone, as it is."""
        self.files[f"files/{path}"] = (self.root / path).read_bytes()
        return f"path:/files/{path}"

    def _link(self, link: re.Match[str], page: str) -> str:
        text, target = link["text"], link["target"]
        path = posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(target)))
        if not target or path in self.pages:
            return f"[{text}]({target}{link['anchor'].lower()})"  # Jupyter's anchors keep their capitals
        if path.split("/")[0] in ("solutions", ".."):
            return text
        if not (self.root / path).exists():
            return link[0]  # for Sphinx to report
        if link["picture"]:
            return f"![{text}]({self.download(path).removeprefix('path:')})"
        if self.repository and not path.startswith("exercises/"):
            return f"[{text}]({self.repository.source(path)}{link['anchor']})"
        return f"[{text}]({self.download(path)})" if (self.root / path).is_file() else text


class _Page(HTMLParser):
    """The anchors of a built page, and the addresses of its links, pictures, scripts and styles."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str] = set()
        self.addresses: set[str] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.anchors.update(value for name, value in attrs if name == "id" and value)
        self.addresses.update(value for name, value in attrs if name in ("href", "src") and value)


def broken_links(site: Path) -> list[str]:
    """Each link within the built site that leads to no file or no anchor, as "page: address"."""
    names = {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()}
    # Folders such as _static hold the theme's templates and the downloads, which are no pages.
    pages = {name: _Page(site / name) for name in names if name.endswith(".html") and name[0] != "_"}
    broken = []
    for name, page in pages.items():
        for address in page.addresses:
            link = urlsplit(address)
            if link.scheme or link.netloc:
                continue
            beside = posixpath.join(posixpath.dirname(name), unquote(link.path))
            target = posixpath.normpath(beside) if link.path else name
            lost = link.fragment and target in pages and unquote(link.fragment) not in pages[target].anchors
            if target not in names or lost:
                broken.append(f"{name}: {address}")
    return sorted(broken)
