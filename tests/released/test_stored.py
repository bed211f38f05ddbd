"""What users stored with a release opens whole."""

from fnmatch import fnmatch

import pytest

from jtmprog import api
from tests.released import cases, stored
from tests.released.pins import DATA, RELEASES, each_pinned, files_of, lost, pinned, run

EXAMPLES = [(release, name) for release, name in each_pinned("files") if fnmatch(name, "golden/*.yaml")]


@pytest.mark.parametrize(("release", "name"), each_pinned("files"))
def test_a_file_holds_what_it_held(release, name):
    with files_of(release):
        assert lost(pinned(release, "files")[name], stored.contents(name)) == []


@pytest.mark.parametrize(("release", "name"), EXAMPLES)
def test_an_example_still_makes_a_pack(release, name):
    wiring = "--eeprom-port sim:" if "jt2002" in name else ""
    with files_of(release):
        code, [printed] = run(f"program {name} --port sim: {wiring} --serial DEMO-0001")
        assert (code, printed["outcome"], printed["pack_state"]) == (0, "pass", "sealed"), printed.get("error")
        _, [shown] = run("records show DEMO-0001")
    assert shown["records"][0]["image_hash"] == pinned(release, "files")[name]["content_hash"]


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("chip", cases.EXAMPLES)
def test_a_profile_that_names_everything_still_makes_a_pack(release, chip):
    ports = f"--port sim: {cases.WIRING[chip]} --profile profiles/{chip}.yaml"
    with files_of(release):
        code, [printed] = run(f"program {cases.EXAMPLES[chip]} {ports} --serial DEMO-0001")
    assert (code, printed["outcome"]) == (0, "pass"), printed.get("error")


@pytest.mark.parametrize(
    ("name", "content_hash"),
    [
        ("every-section.yaml", "cb46a6dd782b0d4145a4c44a068ffd3d53079fdcf89675a10e447a4e68a58ee9"),
        ("golden/bq2060a-liion-4s.yaml", "5480826f9700263c645558f90fe0e81dcc380a2e75e30b92e501dfb534938540"),
        ("golden/bq2060a-nimh-10s.yaml", "5eeb07c58c78c4844db1ffe9cce697a83c676f4edb166c64699bf182ba84a2a6"),
        ("golden/jt2002-2s.yaml", "e930041e610fefe0aa02358306537315b17b80befc746f4050b2c087dbe4c010"),
        ("golden/jt2002-4s.yaml", "e00f6f5268a922592690c07fd62d0f0c228c6277bab1032281174b2cde0a58ac"),
        ("golden/jtm6002-1s.yaml", "e1d30d1bd093459190be3872681798b7aaefe8af4de1d66d16d8d1fb8fce59e5"),
    ],
)
def test_the_first_hashes_never_change(name, content_hash):
    """Records cite them. They stand here as well as in the data, so that pinning again cannot move them."""
    assert api.load_golden(DATA / "0.1.0" / "files" / name).content_hash == content_hash


@pytest.mark.parametrize(
    ("name", "content_hash"),
    [
        ("every-section-2.yaml", "93ea7f064c6e15df5d8b577d5ad8bb532d1f8eead9185cfd5b1bbd54c0e1f054"),
        ("golden/bq2060a-lifepo4-4s.yaml", "e50288a0e01d754de4bd51e3e3786fbc44a0172526d2e962c67c1f35922c0f27"),
        ("golden/bq2060a-liion-4s.yaml", "bef75d3e377c0bcec82c6486a08c3c7b71307f271f156fe264e56bbc4a83f66f"),
        ("golden/bq2060a-nimh-10s.yaml", "9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d"),
        ("golden/jt2002-2s.yaml", "cd61c97f41516112c204dd36b865e57b8e3e1834d9cc62922851d10830847ebe"),
        ("golden/jt2002-4s.yaml", "f21bcea31ede82444f27900442d4b1f2cba7f88bbc42185d3d6e09f445f0edd7"),
        ("golden/jtm6002-1s.yaml", "ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620"),
    ],
)
def test_the_hashes_of_the_second_release_never_change(name, content_hash):
    assert api.load_golden(DATA / "0.2.0" / "files" / name).content_hash == content_hash
