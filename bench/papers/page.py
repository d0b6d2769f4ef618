"""Generated tables within a page of the manual."""

import re
from pathlib import Path


def replace_in_page(page: Path, name: str, table: str) -> None:
    marked = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = marked.subn(lambda marks: marks[1] + table + marks[2], page.read_text("utf-8"))
    if not found:
        raise ValueError(f"{page} has no place marked <!-- {name} -->.")
    page.write_text(text, "utf-8")
