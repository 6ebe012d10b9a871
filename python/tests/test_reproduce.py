# SPDX-License-Identifier: GPL-3.0-or-later
"""`permcode reproduce`."""

import re

from gnuradio.permcode._reproduce import comma_free, findings, maps, report


def test_reproduce_writes_one_page_with_computed_verdicts(cli, tmp_path):
    log = cli("reproduce", "--quick", "-o", "r.html").stderr
    page = (tmp_path / "r.html").read_text()
    assert page.count("<h2>") == 4 and page.count("<img") == 10
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert re.findall(r"  (.*): \d+ of \d+ differ", log) == [
        "The rate for large K",
        "Block error rates, with words matched by their place in the stream"]


def test_a_verdict_can_fail():
    assert comma_free.share("", 0.9799, 97_900, 100_000).agrees
    assert not comma_free.share("", 0.9799, 97_000, 100_000).agrees
    assert maps.compared("", 0.05, 0.01, maps.Estimate(0.0105, 0.003, 10 ** 5)).agrees
    assert not maps.compared("", 0.05, 0.01, maps.Estimate(0.012, 0.003, 10 ** 5)).agrees
    finding = findings.Finding("", "", [findings.equal("", 1, ours) for ours in (1, 2)])
    assert report.verdict(finding) == ("differs", "1 of 2 differ")
