"""The manual names what the code has, its files load, and its links work. test_install.py runs its examples."""

import ast
import re
from functools import cache

import pytest

from docs import generate
from jtmprog import __version__, api
from jtmprog.cli.app import every_command
from jtmprog.job.step_lists import PROGRAM
from jtmprog.profile import load_profile
from jtmprog.profile.assumptions import must_be_confirmed
from jtmprog.sim.options import FaultKind, Options
from jtmprog.station.config import load_station
from tests.manual import blocks, rows, section, text_of, words_in_code
from tests.support import ROOT, write

DOCS = sorted((ROOT / "docs").rglob("*.md"))
INDEX = ROOT / "docs/README.md"
COMMANDS = "docs/commands.md"


@cache
def nodes_of(folder):
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / folder).rglob("*.py"))
    return [node for tree in trees for node in ast.walk(tree)]


def test_the_example_files_load(tmp_path):
    def saved(page):
        return write(tmp_path / "x.yaml", blocks(f"docs/{page}", "yaml")[0])

    assert api.load_golden(saved("golden-images.md")).name == "handset-1s-2600"
    assert len(api.load_keys(saved("keys.md")).given()) == 3
    assert len(load_station(saved("stations.md")).fixtures) == 2
    assert load_profile("jtm6002", saved("profiles.md")).spec.waits["flash_write"].value == "200 ms"


def test_the_generated_pages_are_current():
    assert [path.name for path, text in generate.pages().items() if path.read_text(encoding="utf-8") != text] == []


def test_every_simulator_option_is_described():
    text = text_of("docs/simulator.md")
    assert [name for name in (*Options.model_fields, *FaultKind.__args__) if f"`{name}" not in text] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", ROOT / "CHANGELOG.md", *DOCS], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], file


def test_the_index_has_every_page():
    table = str(rows(text_of(INDEX)))
    pages = [page.relative_to(INDEX.parent).as_posix() for page in DOCS if page != INDEX]
    assert [page for page in pages if f"({page})" not in table] == []
    assert "(docs/README.md)" in text_of("README.md")


def test_the_readmes_image_passes_a_pack_and_has_no_warning(cli, tmp_path):
    image = write(tmp_path / "handset.yaml", blocks("README.md", "yaml")[0])
    assert not api.load_golden(image).warnings
    assert cli("program", image, "--port", "sim:", "--serial", "DEMO-0002", "--json").json["pack_state"] == "sealed"


def test_the_readme_counts_the_assumptions_to_confirm():
    assumed, readme = must_be_confirmed(), text_of("README.md")
    unseen = [each for each in assumed if each.if_wrong == "unseen"]
    assert f"[{len(assumed)} chip behaviours are assumed]" in readme
    tried = [each for each in assumed if each.if_wrong == "qualify"]
    assert f" {len(assumed) - len(tried) - len(unseen)} of them" in readme
    assert f"tries {len(tried)} more" in readme
    assert f"**{len(unseen)} are still unprovable**" in readme


def test_the_readmes_times_are_the_measured_ones():
    measured = rows(text_of("docs/performance.md"))
    times = re.findall(r"(\w+)\s([\d.]+ s)\b", text_of("README.md"))
    assert len(times) == 3
    for gauge, time in times:
        assert time == next(row[1] for row in measured if row[0].startswith(f"{gauge}, SMBus"))


def test_the_changelog_begins_with_this_release():
    assert re.search(r"^## (.*)", text_of("CHANGELOG.md"), re.M)[1] == __version__


def test_the_python_page_names_the_whole_interface():
    context = [name for name in vars(api.StepContext) if not name.startswith("_")]
    assert {*api.__all__, *context} - words_in_code(text_of("docs/python.md")) == set()


def options_in(text):
    return {word for word in words_in_code(text) if word.startswith("-")}


def options_of(command):
    return {flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag.startswith("-")}


def test_every_command_is_listed_with_the_options_that_it_has():
    listing = text_of(COMMANDS).split("\n## What `program` does")[0]
    shared = options_in(str([row[0] for row in rows(section(COMMANDS, "Shared options"))]))
    filters = options_in(listing.split("The filters are")[1].split("\n\n")[0])
    for name, command in every_command().items():
        found = [row for row in rows(listing) if re.match(f"`{name}[` ]", row[0])]
        assert len(found) == 1, name
        listed = options_in(found[0][0] + found[0][1])
        real = options_of(command)
        assert listed - real == set(), name
        if "Filters" in found[0][1]:
            listed |= filters
        assert real - listed - shared == set(), name


def test_every_step_is_described():
    assert {step.name for step in PROGRAM.steps} - words_in_code(section(COMMANDS, "What `program` does")) == set()


def keys_put_in_results():
    """From each `result["key"]` and `result |= {"key": ...}` in the commands."""
    for node in nodes_of("jtmprog/cli"):
        if isinstance(node, ast.Subscript) and ast.unparse(node.value).endswith(".result"):
            yield node.slice
        elif isinstance(node, ast.AugAssign) and ast.unparse(node.target).endswith(".result"):
            yield from getattr(node.value, "keys", ())


def test_every_json_key_is_described():
    keys = {key.value for key in keys_put_in_results() if isinstance(key, ast.Constant)}
    assert {"serial", "facts", "total"} < keys
    keys |= {*api.Attempt().to_dict(), *api.Measurement("", 0, "").to_dict(), *vars(api.Step("", "passed"))}
    assert keys - words_in_code(section(COMMANDS, "JSON")) == set()
