"""A second header changes the columns, however long the file and however it is read."""

import pytest
from vocabulary import book


@pytest.mark.parametrize(("rows", "workers"), [(1, None), (3000, None), (3000, 2)])
def test_the_rows_after_a_second_header_are_read_by_it(tmp_path, rows, workers):
    first = "type,at,member,capital,margins\n" + "reported,2016-04-04 09:00,A,500,20\n" * rows
    second = "type,at,member,margins,capital\n" + "reported,2016-04-05 09:00,A,500,20\n" * rows
    (path := tmp_path / "log.csv").write_text(first + second)
    report = book("Rule 1\n  when reported\n  require margins at most RM 100").check(path, workers=workers)
    assert (report.summary["complied"], report.summary["breached"], report.tally.read) == (
        rows,
        rows,
        2 * rows,
    )
