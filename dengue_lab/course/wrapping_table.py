"""A table in Markdown whose rows go on in a new line where the page is narrow.

Each tag carries its own style, because an untrusted notebook loses any <style>. A viewer that
drops those too, as GitHub does, shows an ordinary table. Markdown is read between tags only while
they stand in a paragraph, so the table follows its heading at once, and no line starts with a tag.
"""

import re
from collections.abc import Iterable, Sequence

_START = '<table class="wrapping" style="display:block;overflow-wrap:break-word">'


def wrapping_table(
    heading: str, header: Sequence[str], rows: Iterable[Sequence[str]], widths: Sequence[int]
) -> str:
    """All the texts are Markdown already. `widths` are the least that the columns need, in px."""
    head = _row("th", header, widths)
    body = "".join(_row("td", row, widths) for row in rows)
    block = 'style="display:block"'
    return f"{heading}{_START}<thead {block}>{head}</thead><tbody {block}>{body}</tbody></table>"


def _row(tag: str, texts: Sequence[str], widths: Sequence[int]) -> str:
    cells = ""
    for text, width in zip(texts, widths, strict=True):
        if text.startswith("$"):  # a formula cannot wrap, so it takes the room that it needs
            size = f"flex:{width} 1 auto;min-width:{width}px;overflow-x:auto;overflow-y:hidden"
        else:
            size = f"flex:{width} 1 {width}px;max-width:100%"
        style = f"{size};box-sizing:border-box;padding:1px 6px;text-align:left"
        cells += f'<{tag} style="{style}">{text}</{tag}>'
    return f'<tr\nstyle="display:flex;flex-wrap:wrap;padding:4px 0">{cells}</tr>'


def read_table(markdown: str) -> tuple[str, list[list[str]]] | None:
    """The heading and the rows that `wrapping_table` was given, or None for any other text."""
    heading, found, table = markdown.partition(_START)
    if not found:
        return None
    _, _, *lines = table.splitlines()
    return heading, [re.findall("<td .*?>(.*?)</td>", line) for line in lines]
