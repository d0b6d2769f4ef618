"""Generated tables within a page of the manual."""

import re
from pathlib import Path


def _place(page: Path, name: str) -> re.Match[str]:
    if found := re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", page.read_text("utf-8"), re.S):
        return found
    raise ValueError(f"{page} has no place marked <!-- {name} -->.")


def read_from_page(page: Path, name: str) -> str:
    return _place(page, name)[1]


def replace_in_page(page: Path, name: str, table: str) -> None:
    place = _place(page, name)
    page.write_text(place.string[: place.start(1)] + table + place.string[place.end(1) :], "utf-8")
