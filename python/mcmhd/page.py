"""An HTML page that needs no network and no script, with its figures and tables as files beside it."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from html import escape
from pathlib import Path

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from mcmhd.checks import Check
from mcmhd.tables import Cell, Table

#: A longer table folds away
MOST_OPEN_ROWS, MOST_OPEN_DOUBTS = 8, 3

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2330; background: white; max-width: 68rem; margin: 2rem auto;
  padding: 0 1rem }
h1 { overflow-wrap: anywhere; font-size: clamp(1.4rem, 6vw, 2rem) }
p, figcaption, summary, h2 { overflow-wrap: break-word }
details { margin: 0.6rem 0 }
summary { cursor: pointer }
.number, .data td { white-space: nowrap }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d5d9e0 }
figure { margin: 1.5rem 0; overflow-x: auto }
img { max-width: 100%; height: auto }
figcaption { color: #505868; font-size: 0.9rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 0.15rem 1.2rem 0.15rem 0; border-bottom: 1px solid #e6e9ee; text-align: left; vertical-align: top }
pre { background: #f3f5f8; padding: 1rem; overflow-x: auto }
.verdict { padding: 0.6rem 1rem; border-left: 5px solid #1b7f4b; background: #eaf6ef }
.verdict.doubtful { border-color: #b3261e; background: #fcecea }
tr.doubtful { color: #b3261e; font-weight: 600 }
"""


class Page:
    """Every text that is passed in is escaped."""

    def __init__(self, folder: Path, title: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._parts = [
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title>\n<style>{STYLE}</style>\n<h1>{escape(title)}</h1>",
        ]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{_prose(text)}</p>")

    @contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        self._parts.append(f"<details><summary>{_prose(summary)}</summary>")
        yield
        self._parts.append("</details>")

    def listing(self, summary: str, text: str) -> None:
        with self.folded(summary):
            self._parts.append(f"<pre>{escape(text)}</pre>")

    def verdict(self, checks: list[Check]) -> None:
        doubts = dict.fromkeys(check.name for check in checks if not check.sound)
        if len(doubts) > 1:
            # Warnings mostly repeat another doubt, and the table has them all.
            doubts.pop("Warning", None)
        text = "Read with care. " + "; ".join(doubts) + "." if doubts else "No sample failed, and the invariants hold."
        self._parts.append(f'<p class="verdict{" doubtful" if doubts else ""}">{escape(text)}</p>')
        doubtful = [check for check in checks if not check.sound]
        self.checks(doubtful[:MOST_OPEN_DOUBTS])
        if more := doubtful[MOST_OPEN_DOUBTS:]:
            with self.folded(f"{len(more)} more"):
                self.checks(more)

    def checks(self, checks: list[Check]) -> None:
        rows = [
            f"<tr{'' if check.sound else ' class=doubtful'}><td>{escape(check.name)}<td>{_prose(check.finding)}"
            for check in checks
        ]
        if rows:
            self._parts += ["<figure><table>", *rows, "</table></figure>"]

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        # The layout takes longer than the drawing, and would be found anew for each format.
        figure.set_dpi(150)
        canvas = FigureCanvasAgg(figure)
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        box = figure.get_tightbbox(canvas.get_renderer()).padded(0.1)
        figure.savefig(self._folder / f"{name}.png", dpi=150, bbox_inches=box, pil_kwargs={"compress_level": 3})
        figure.savefig(self._folder / f"{name}.pdf", dpi=150, bbox_inches=box)
        self._parts.append(
            f'<figure><img src="{name}.png" alt="{escape(caption)}" width="{round(100 * figure.get_figwidth())}">'
            f'<figcaption>{_prose(caption)} <a href="{name}.png">PNG</a> '
            f'<a href="{name}.pdf">PDF</a></figcaption></figure>'
        )

    def table(self, name: str, caption: str, table: Table) -> None:
        with (self._folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([table.header, *table.rows])
        summary = f"Table of {name.replace('_', ' ')}: {len(table.rows)} rows"
        with self.folded(summary) if len(table.rows) > MOST_OPEN_ROWS else nullcontext():
            header = "".join(f"<th>{_prose(text)}" for text in table.header)
            self._parts.append(f'<figure><table class="data"><tr>{header}')
            self._parts += ["<tr>" + "".join(f"<td>{_shown(cell)}" for cell in row) for row in table.rows]
            link = f'<a href="{name}.csv">CSV</a>'
            self._parts.append(f"</table><figcaption>{_prose(caption)} {link}</figcaption></figure>")

    def save(self) -> Path:
        index = self._folder / "index.html"
        index.write_text("\n".join(self._parts) + "\n</html>\n", encoding="utf-8", errors="replace")
        return index


def _prose(text: str) -> str:
    """A browser would break a number at the sign of its exponent, and a mesh at its spaces."""
    pieces = re.split(r"(-?\d[\d.]*e[-+]\d+|\d+(?: × \d+)+)", text)
    return "".join(f'<span class="number">{piece}</span>' if k % 2 else escape(piece) for k, piece in enumerate(pieces))


def _shown(cell: Cell) -> str:
    return f"{cell:.4g}" if isinstance(cell, float) else escape(str(cell))
