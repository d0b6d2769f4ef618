"""The folder of `frontwise compare --out`: an indicator's tables and plots."""

import functools
import itertools
import tempfile
from collections.abc import Callable
from pathlib import Path

from frontwise import indicators
from frontwise._cli.output import Output, remark
from frontwise._study.study import Study
from frontwise._study.table import Table
from frontwise._support.extras import MissingExtraError
from frontwise.plot._canvas import Panels, new_figure
from frontwise.plot._scores import study_boxes, study_over_time

_EARLIER = "earlier"


def write_indicator(study: Study, table: Table, folder: Path, output: Output) -> None:
    name = table.indicator

    def draw(picture: Callable[..., Panels], path: Path) -> None:
        figure = new_figure(interactive=False)
        picture(study, name, None, None, figure)
        figure.savefig(path, dpi=150)

    writers: dict[str, Callable[[Path], object]] = {
        f"{name}.csv": table.to_csv,
        f"{name}.md": table.to_markdown,
        f"{name}.tex": table.to_latex,
        f"{name}.png": functools.partial(draw, study_boxes),
    }
    if name in indicators.__all__:
        writers[f"{name}-history.csv"] = functools.partial(study.to_csv, indicator=name)
        writers[f"{name}-history.png"] = functools.partial(draw, study_over_time)

    written, lack = [], None
    with tempfile.TemporaryDirectory(prefix=".drafts-", dir=folder) as drafts:
        for file, write in writers.items():
            try:
                write(draft := Path(drafts, file))
            except MissingExtraError as error:
                lack = error
            _set_aside(folder / file, draft)
            if draft.exists():
                written.append(draft.replace(folder / file))
    output.wrote(*written)
    if lack is not None:
        remark(f"No pictures. {lack}")


def _set_aside(old: Path, new: Path) -> None:
    """A study grows by running the command again, which must neither fail nor lose a table."""
    if not old.exists() or (new.exists() and old.read_bytes() == new.read_bytes()):
        return
    (earlier := old.with_name(_EARLIER)).mkdir(exist_ok=True)
    places = (earlier / f"{old.stem}.{number}{old.suffix}" for number in itertools.count(1))
    remark(f"Moved {old} to {old.replace(next(each for each in places if not each.exists()))}.")
