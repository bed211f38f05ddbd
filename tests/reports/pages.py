"""Read a page's text, and lay it out in Chromium."""

import html
import re
import subprocess

from tests.support import need_program

PROBE = """<script>
const box = each => each.getBoundingClientRect(), across = document.querySelector(".across");
const drawn = [...document.querySelectorAll("svg")].filter(each => box(each).width > 99 && each.getBBox().width > 20);
document.title = [document.documentElement.scrollWidth <= innerWidth, drawn.length, across && box(across).width > 400];
</script>"""


def chromium(page, *options):
    command = [need_program("chromium"), "--headless", "--no-sandbox", "--disable-gpu", "--window-size=1000,1200"]
    command += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    command += [f"--user-data-dir={page.parent / 'browser'}", *options, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=180).stdout


def laid_out(page, *options):
    """Whether it fits the window, how many drawings show, and whether a word lies across it."""
    probed = page.with_name("probed.html")
    text = re.sub("<meta http-equiv[^>]*>", "", page.read_text(encoding="utf-8"))
    probed.write_text(text + PROBE, encoding="utf-8")
    return re.search("<title>(.*)</title>", chromium(probed, "--dump-dom", *options))[1].split(",")


def text_of(page):
    return " ".join(html.unescape(re.sub("(?s)<style.*</style>|<[^>]*>", " ", page)).split())
