"""A notebook cell as HTML that needs no network: maths becomes MathML, and pictures are embedded."""

import re
import sys
from base64 import b64encode
from html import escape, unescape
from pathlib import Path
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

__all__ = ["as_mathml", "cell_html", "code_style", "outputs_html", "source_html"]

_UNSUPPORTED = {  # LaTeX that latex2mathml lacks, and its nearest equivalent
    r"\\(begin|end)\{equation\*?\}": "",
    r"\{aligned\}": "{align*}",
    r"\\arg(?![a-z])": r"\\operatorname{arg}",
    r"\{,\}": r"\\text{,}",
}
_REPAIRS = {
    r"&amp;(#x\w+;)": r"&\1",  # its symbols are character references; all other text stays escaped
    r"<mi>(log|ln|exp|sin|cos|tanh)</mi>": r'<mo lspace="0.17em" rspace="0.17em">\1</mo>',
    r"<mo>([A-Za-z]{2,})</mo>(?=<mo[^>]*>&#x00028;)": r"<mi>\1</mi>",  # Var(y)
    r"<mo([^>]*>&#x000(7C|2F|2E);)": r'<mo lspace="0" rspace="0"\1',  # |z|, 1/z and a full stop
    r"(&#x0(003[CDE]|002[8C]|2248);</mo><mo)(>&#x02212;)": r'\1 form="prefix"\3',  # the sign in z = -1
}
# A browser would let the full stop after a formula begin the next line.
_MATHS_AND_PUNCTUATION = re.compile(r'<math[^>]*"inline">(?:(?!</math>).)*</math>[.,;:?)]+')


def cell_html(cell: NotebookNode, folder: Path, *, code: bool) -> str:
    """The cell and its stored outputs. Pictures in its text are looked for in `folder`."""
    if cell.cell_type == "markdown":
        return _markdown(cell.source, folder, cell.get("attachments", {}))
    if cell.cell_type != "code":
        return ""
    return (source_html(cell) if code else "") + outputs_html(cell.outputs, folder)


def source_html(cell: NotebookNode) -> str:
    """A code cell's source, in colour."""
    return highlight(cell.source, PythonLexer(), HtmlFormatter()) if cell.source.strip() else ""


def outputs_html(outputs: list[NotebookNode], folder: Path) -> str:
    """A code cell's outputs, each in its richest form."""
    return "".join(f'<div class="output">{_output(output, folder)}</div>' for output in outputs)


def code_style() -> str:
    """The CSS that colours the code."""
    return HtmlFormatter().get_style_defs(".highlight")


def _output(output: NotebookNode, folder: Path) -> str:
    if output.output_type == "stream":
        return _preformatted(output.text)
    if output.output_type == "error":
        return _preformatted(f"{output.ename}: {output.evalue}")
    data = output.data
    if "text/html" in data:
        return data["text/html"]
    for kind in ("text/markdown", "text/latex"):
        if kind in data:
            return _markdown(data[kind], folder, {})
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if kind in data:
            content = b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind].strip()
            description = escape(data.get("text/plain", "picture").strip("<>"))
            width = output.metadata.get(kind, {}).get("width")
            size = f' style="width: {width / 16:g}rem"' if isinstance(width, int | float) else ""
            return f'<img alt="{description}"{size} src="data:{kind};base64,{escape(content)}">'
    return _preformatted(data.get("text/plain", ""))


def _preformatted(text: str) -> str:
    return f"<pre>{escape(strip_ansi(text).rstrip())}</pre>"


def _markdown(text: str, folder: Path, attachments: dict) -> str:
    renderer = _Renderer(
        escape=False, embed_images=True, exclude_anchor_links=True, path=str(folder), attachments=attachments
    )
    html = MarkdownWithMath(renderer=renderer).render(text)
    return _MATHS_AND_PUNCTUATION.sub(r'<span class="unbroken">\g<0></span>', html)


class _Renderer(IPythonRenderer):
    """Jupyter's Markdown, with the maths typeset now instead of by a script from the web."""

    def inline_math(self, body: str) -> str:
        return as_mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return as_mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return as_mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")

    def block_html(self, html: str) -> str:
        """Jupyter also typesets the maths in raw HTML, such as the summary of a folded answer."""
        typeset = re.sub(r"\$([^$<>\n]+)\$", lambda maths: self.inline_math(unescape(maths[1])), html)
        return self.inline_html(typeset) + "\n"

    def inline_html(self, html: str) -> str:
        """Embed each picture by itself: given more, nbconvert would close tags that must stay open."""
        embed = super().inline_html
        return re.sub(r"<img\b[^>]*>", lambda picture: embed(picture[0]), html)

    def heading(self, text: str, level: int, **attrs: dict) -> str:
        anchor = re.sub(r"<[^>]*>", "", text).replace(" ", "-").replace('"', "&quot;")  # as JupyterLab's
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'


def as_mathml(latex: str, display: str) -> str:
    """A formula, "inline" or as a "block". One that cannot be typeset is shown as it was written."""
    try:
        tree = convert_to_element(_rewritten(latex, _UNSUPPORTED), display=display)
    except Exception:  # latex2mathml's errors share no base class
        print(f"This formula could not be typeset, and is shown as written: {latex}", file=sys.stderr)
        return f"<code>{escape(latex)}</code>"
    mathml = _rewritten(tostring(tree, encoding="unicode"), _REPAIRS)
    if unknown := re.findall(r">(\\[A-Za-z]+)<", mathml):
        print(f"{unknown[0]} could not be typeset in: {latex}", file=sys.stderr)
    return mathml


def _rewritten(text: str, rules: dict[str, str]) -> str:
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text)
    return text
