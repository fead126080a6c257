"""`report.html` in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from platebound_tests.conftest import PROBLEMS

from platebound.results.digits import supported_bounds
from platebound.writing.output import write_all

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")

# The report forbids scripts of its own, so a page around it reads what the browser made of it.
_READER = """<!doctype html><meta charset="utf-8"><pre id="seen"></pre>
<iframe src="report.html" width="%d" height="800" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
seen.textContent = JSON.stringify({
  title: page.title,
  heading: page.querySelector('h1').textContent,
  text: page.body.innerText,
  scripts: all('script').length,
  links: all('[src], [href]').map(node => (node.src || node.href).slice(0, 5)),
  pictures: all('img').map(node => node.naturalWidth),
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  byId: Object.fromEntries(all('[id]').map(node => [node.id, node.innerText])),
})"></iframe>"""


def seen_in_browser(folder, width=1000):
    """With the report alone in a folder, as it would be filed."""
    (folder / "filed").mkdir(exist_ok=True)
    shutil.copy(folder / "report.html", folder / "filed")
    (folder / "filed" / "reader.html").write_text(_READER % width)
    flags = ["--headless", "--disable-gpu", "--allow-file-access-from-files", f"--user-data-dir={folder / 'profile'}"]
    flags += ["--disable-background-networking", "--disable-component-update", "--no-first-run"]
    flags += ["--disable-quic", "--disable-sync"]
    # Chromium does not start as root otherwise, and containers run as root.
    flags += ["--no-sandbox"] * (os.name == "posix" and os.geteuid() == 0)
    command = [BROWSER, *flags, "--dump-dom", (folder / "filed" / "reader.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=False)
    found = re.search(r'<pre id="seen">(.+?)</pre>', done.stdout, re.DOTALL)
    assert found, done.stderr
    return json.loads(html.unescape(found[1]))


def test_the_report_stands_alone_and_a_title_stays_text(solved, tmp_path):
    result = solved("symmetric")
    write_all(result._solution, tmp_path, result.check_claim(30))
    seen = seen_in_browser(tmp_path)
    assert seen["heading"] == seen["title"] and seen["title"][:-1] == PROBLEMS["symmetric"]["title"][:-1]
    assert seen["scripts"] == 0 and set(seen["links"]) == {"data:"}
    assert len(seen["pictures"]) == 5 and min(seen["pictures"]) > 500
    assert (seen["byId"]["lower"], seen["byId"]["upper"]) == supported_bounds(result.lower, result.upper)
    assert "unsafe by at least 24.9%" in seen["byId"]["claim"]
    assert seen["byId"]["digest"] == str(np.load(tmp_path / "certificate.npz")["digest"])
    assert 'criterion = "johansen"' in seen["byId"]["input"] and "clarabel" in seen["byId"]["versions"]
    assert "Moment field" in seen["byId"]["checks"] and "punching failure are not checked" in seen["text"]
    assert seen["text"].index(seen["byId"]["verdict"]) < seen["text"].index("Lower bound")
    assert "edge 4" in seen["byId"]["reactions"] and "not the elastic one" in seen["text"]
    assert seen_in_browser(tmp_path, width=420)["overflow"] == 0


def test_a_collapsed_plate_is_not_said_to_carry_anything(solved, tmp_path):
    solved("collapsed").save(tmp_path)
    seen = seen_in_browser(tmp_path)
    assert seen["byId"]["status"] == "collapsed"
    assert "collapses under its dead loads alone" in seen["text"] and "The plate carries" not in seen["text"]
