import json
import re
import shutil
from xml.etree import ElementTree

import pytest

from receiver.check import Report
from receiver.check.config import Config
from receiver.check.formats import ci, page, text
from receiver.check.streams import check_stream
from receiver.files import parse_script, parse_stream
from tests.support.smf import smf

NASTY = '<script>alert(1)</script>&"]]>\x1b[2J\x00\n::error::é'


def report(script, name="a.hex"):
    return check_stream(parse_script(script, name), Config(), with_roll=True)


@pytest.fixture
def nasty():
    words = f"{len(NASTY.encode()):02X} {NASTY.encode().hex()}"
    song = smf(f"00 FF 03 {words}  00 FF 06 {words}  00 90 3C 64")
    return [check_stream(parse_stream(song, NASTY), Config(), True), Report(NASTY, NASTY, error=NASTY)]


def test_text_gives_what_where_bytes_fix_and_page():
    assert text.whole(report("@0 C0 00\n@1.5 92 3C 64  # middle C")).splitlines() == [
        "error[stuck-note]: C4 is never released",
        "     --> a.hex, line 2, 1.500 s, channel 3",
        "  bytes: 92 3C 64  # middle C",
        "    fix: Send its Note Off, 82 3C 00, before the end.",
        " source: casio-pl40r, A-22",
        "",
        "a.hex: 1 error in 2 messages to casio-pl40r",
    ]


def test_text_groups_repeats_and_can_list_them_all():
    repeated = report("B0 02 00\n" * 50 + "B3 04 00")
    short = text.whole(repeated)
    assert (short.count("also:"), "CC 4" in short, "51 times, on channels 1, 4" in short) == (1, True, True)
    assert text.whole(repeated, every=True).count("also:") == 50


def test_json_has_the_promised_shape():
    document = json.loads(ci.as_json([report("@12.5 90 3C 64")], "error"))
    (file,) = document["files"]
    assert (document["schema"], file["path"], file["device"], file["passed"]) == (1, "a.hex", "casio-pl40r", False)
    wanted = {"rule": "stuck-note", "severity": "error", "time": 12.5, "channel": 1, "source": "A-22", "line": 1}
    assert file["findings"][0].items() >= wanted.items()


@pytest.mark.parametrize(("fail_on", "failures"), [("error", 1), ("warning", 2), ("never", 0)])
def test_junit_fails_the_cases_that_the_exit_status_would(fail_on, failures):
    reports = [report("90 3C 64"), report("B0 40 7F"), report("C0 00"), Report("x", "y", error="x: gone")]
    suite = ElementTree.fromstring(ci.as_junit(reports, fail_on)).find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("4", str(failures), "1")
    assert [len(suite.findall(path)) for path in ("testcase", "*/failure", "*/error")] == [4, failures, 1]


def test_github_annotations_have_file_line_and_level():
    lines = ci.as_github([report("B0 02 00\n90 3C 64", "a,b:100%.hex")], "error").splitlines()
    assert lines[0].startswith("::error file=a%2Cb%3A100%25.hex,line=2,title=stuck-note::C4 is never released")
    assert lines[1].startswith("::notice file=a%2Cb%3A100%25.hex,line=1,title=not-recognised::")


def test_names_from_files_stay_text_in_the_terminal_xml_and_annotations(nasty):
    lines = text.as_text(nasty, "error", every=True).split("\n")
    assert all(line.isprintable() and not line.startswith("::") for line in lines)
    failure = ElementTree.fromstring(ci.as_junit(nasty, "error")).find(".//failure")
    assert "# <script>alert(1)</script>&" in failure.text
    assert len(re.findall("^::", ci.as_github(nasty, "error"), re.MULTILINE)) == 2


def test_the_roll_tells_a_key_from_a_pedals_tail():
    spans = report("@0 B0 40 7F 90 3C 64\n@1 80 3C 00 99 24 64\n@3 B0 40 00 90 3E 64\n@4").roll.spans.values()
    assert [(each.start, each.lifted, each.end) for each in spans] == [(0, 1, 3), (1, 1, 1), (3, None, None)]


@pytest.mark.skipif(not shutil.which("chromium"), reason="install Debian's chromium")
def test_the_page_in_a_browser(tmp_path, nasty):
    from playwright.sync_api import sync_playwright

    pedalled = report("@0 B0 40 7F 90 3C 64\n@1 80 3C 00\n@4 B0 40 00\n@200 B0 41 40\n@201 90 3E 64")
    (tmp_path / "report.html").write_text(page.as_html([pedalled, *nasty], "error"))
    with sync_playwright() as playwright:
        tab, requests = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(), []
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto((tmp_path / "report.html").as_uri())
        assert (len(requests), tab.locator("script").count()) == (1, 0)
        assert "<script>alert(1)</script>" in tab.locator("svg .label").text_content()

        roll = tab.locator(".roll").first
        tail, warning = roll.locator(".tail").evaluate("e => e.getBBox().width"), roll.locator("a.warning .line")
        zero = roll.locator(".down").evaluate("e => e.getBBox().x")
        assert tail / (warning.evaluate("e => e.getBBox().x") - zero) == pytest.approx(3 / 200, rel=0.01)

        assert roll.locator("a").count() == 2
        tab.get_by_role("link", name="line 5, 201.000 s").click()
        assert 0 < roll.locator("a.error .mark").bounding_box()["x"] < tab.viewport_size["width"]
