"""Tables for a person to read, in a terminal or a notebook."""

from collections.abc import Sequence

Rows = Sequence[Sequence[str | float]]
_MAX_ROWS = 60  # About one screen.
_EDGE_ROWS = 10  # Shown at the top and at the bottom of a longer table.


def as_text(header: Sequence[str], rows: Rows) -> str:
    cells = [header, *_cells(rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in rows[0]]
    return "\n".join(
        "".join(f"  {pad(cell, width)}" for pad, cell, width in zip(pads, row, widths, strict=True))
        for row in cells
    )


def as_html(header: Sequence[str], rows: Rows, caption: str = "") -> str:
    import html

    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in _cells(rows))
    # The classes keep notebooks from typesetting "$ per $" as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(caption)}</caption>'
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    )


def _cells(rows: Rows) -> list[list[str]]:
    if len(rows) > _MAX_ROWS:
        rows = [*rows[:_EDGE_ROWS], ["..."] * len(rows[0]), *rows[-_EDGE_ROWS:]]
    return [[cell if isinstance(cell, str) else f"{cell:.6g}" for cell in row] for row in rows]
