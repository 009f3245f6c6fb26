"""Opens a page in headless Chromium and asks it questions."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync --window-size=1280,900 --dump-dom"

WATCH = """<script>
window.problems = [];
addEventListener("error", event => problems.push(event.message || event.target.outerHTML.slice(0, 80)), true);
addEventListener("securitypolicyviolation", event => problems.push(event.blockedURI));
</script>"""
ASK = """<script>
const all = selector => [...document.querySelectorAll(selector)];
const shown = selector => all(selector).filter(part => part.getClientRects().length);
addEventListener("load", () => {
  const answers = (() => { QUESTIONS })();
  document.body.textContent = JSON.stringify({...answers, problems});
});
</script>"""


def ask(page, questions, scratch):
    """What the JavaScript `questions` return once `page` has loaded, with its errors under "problems"."""
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not browser:
        stop = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        stop("Chromium is missing: install it, as with `apt-get install chromium`")
    text = page.read_text("utf-8").replace("<title>", WATCH + "<title>", 1) + ASK.replace("QUESTIONS", questions)
    (probe := scratch / "probe.html").write_text(text, "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS.split(), *as_root, f"--user-data-dir={scratch / 'profile'}", probe.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    answers = re.search(r"<body[^>]*>(\{.*\})</body>", done.stdout, re.DOTALL)
    assert answers, f"the page gave no answer: {done.stderr[-500:]}"
    return json.loads(html.unescape(answers[1]))
