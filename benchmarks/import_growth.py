"""Times as long, to import a document ten times the length

The shorter is about as long as a long regulation. These are processor times, within this process.
"""

import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from benchmarks.measuring import Bench
from pursuant.garbage import collect_seldom
from pursuant.importer import document_sources
from pursuant_compiler.figures import figures_in


def paragraphs(size: int, redline: bool) -> Iterator[str]:
    """Every paragraph differs, so that nothing is saved by a cache."""
    for number in count(1):
        if number % 20 == 1:
            yield f"Chapter {number // 20 + 1} Duties of class {number}"
        rule = [
            f"Rule {f'<del>{number}</del><ins>{number + 1}</ins>' if redline else number} "
            f"Margin for class {number}",
            f"(a) A Member of class {number} must keep Capital of at least USD {number},000 at all times.",
            f"(b) If the Clearing House calls for margin under Rule {number}(a), a Member must:",
            f"(i) pay the amount called for class {number} within two Business Days of the call; and",
            f"(ii) tell each of its clients in class {number} that it has done so, and keep a "
            "record of that,",
            f"unless the Clearing House directs otherwise for class {number} before the end of that day.",
            f"(c) Rule {number}(a) does not apply to a Member that is a <del>bank</del><ins>broker</ins>."
            if redline
            else f"(c) Rule {number}(a) does not apply to a Member that is a bank.",
        ]
        yield from rule
        size -= sum(map(len, rule))
        if size < 0:
            return


def write_text(path: Path, size: int) -> None:
    path.write_text("\n\n".join(paragraphs(size, redline="redline" in path.name)), "utf-8")


def write_html(path: Path, size: int) -> None:
    path.write_text("\n".join(f"<p>{each}</p>" for each in paragraphs(size, redline=False)), "utf-8")


def write_word(path: Path, size: int) -> None:
    body = "".join(f"<p><r><t>{escape(each)}</t></r></p>" for each in paragraphs(size, redline=False))
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", f'<document xmlns="{space}"><body>{body}</body></document>')


def seconds(path: Path, write: Callable[[Path, int], None], size: int) -> float:
    """Processor time, which other work on the machine disturbs least."""
    write(path, size)
    figures_in.cache_clear()
    start = time.process_time()
    document_sources(path)
    return time.process_time() - start


def run(bench: Bench) -> None:
    collect_seldom()  # as the command does
    size = bench.events // 5
    writers = {
        "rules.txt": write_text,
        "redline.md": write_text,
        "rules.html": write_html,
        "rules.docx": write_word,
    }
    for name, write in writers.items():
        path = bench.folder / name
        seconds(path, write, 2_000)  # loads the reader and the grammar
        short = sorted(seconds(path, write, size) for _ in range(3))[1]
        long = seconds(path, write, 10 * size)
        bench.show(name, long / short, f"{long:.2f} s to {short:.2f} s", most=12)
