"""The interactive report: one HTML file with its data, its script and plotly.js inside."""

import html
import json
import re
from os import PathLike
from pathlib import Path

from frontwise._report.content import content_of
from frontwise._result.result import Result, provenance, require_points
from frontwise._support import checks
from frontwise._support.extras import require
from frontwise._support.files import write_text


def write_report(result: Result, path: str | PathLike[str], title: str | None) -> None:
    file = checks.path("path", path)
    require_points(result)
    library = require("plotly.offline").get_plotlyjs()
    if title is None:
        problem = (provenance(result).setup or {}).get("problem")
        title = f"Pareto front of {problem}" if problem else "Pareto front"
    data = json.dumps(content_of(result), separators=(",", ":"), allow_nan=False)
    parts = {
        "title": html.escape(checks.names("title", [title])[0]),
        "style": _asset("page.css"),
        "data": data.replace("<", r"\u003c"),  # So that no name can end the element.
        "library": library,
        "script": _asset("page.js"),
    }
    # In one pass, so that a name which looks like a placeholder stays as it is.
    write_text(file, re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html")))


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")
