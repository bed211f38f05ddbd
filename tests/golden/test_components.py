"""An image's components: overlapping patterns, and names."""

import itertools
import random

import pytest

from jtmprog.golden import pattern_overlap
from jtmprog.golden.pattern_overlap import CannotCompare, common_text, fits
from tests.support import JTM, edited


@pytest.mark.parametrize(
    ("one", "other", "text"),
    [
        ("S[0-9]{8}", "S[0-9]{9}", None),
        ("CL[0-9]{4}", r"^C[A-Z]\d+$", "CL0000"),
        (r"(?P<a>\w{3})7", "[^a-z]+Z7", "00Z7"),
        ("(?i)lot1", "LOT[1-9]", "LOT1"),
        ("A*", "B*", None),
        ("A*", "[AB]*", "A"),
        ("X.", "X[^A]", "X0"),
    ],
)
def test_the_text_that_two_patterns_share(one, other, text):
    assert common_text(one, other) == text


def test_random_patterns_agree_with_trying_every_text():
    rng = random.Random(1)
    texts = ["".join(each) for length in range(1, 7) for each in itertools.product("A1-", repeat=length)]
    atoms, repeats = ["A", "1", "[A1]", r"\d", r"\w", "[^A]", ".", "(?:A|1-)"], ["", "", "?", "+", "{2}"]
    for _ in range(60):
        one, other = ("".join(rng.choice(atoms) + rng.choice(repeats) for _ in range(2)) for _ in range(2))
        if common_text(one, other) is None:
            assert not any(fits(one, text) and fits(other, text) for text in texts), (one, other)


def test_a_comparison_that_takes_too_long_is_given_up(monkeypatch):
    monkeypatch.setattr(pattern_overlap, "_TIME_LIMIT", 0)
    with pytest.raises(CannotCompare):
        common_text(".*A.{8}", "B.*")


def check(cli, tmp_path, stages):
    return cli("golden", "check", edited(JTM, tmp_path, add=f"stages: {stages}\n"))


@pytest.mark.parametrize(
    ("stages", "said"),
    [
        ("{pack: {components: {a: {pattern: '_[0-9]{4}'}, b: {pattern: '_1.*'}}}}", "a and b overlap: '_1000'"),
        ("{pack: {components: {a: {pattern: 'CL-[0-9]{4}'}}}}", "the pack's barcode and a overlap"),
        ("{board: {pattern: '_.'}, pack: {components: {a: {pattern: '_1'}}}}", "the board's label and a overlap"),
        ("{board: {}, pack: {components: {board: {pattern: '_1'}}}}", "already in use"),
        ("{pack: {components: {cell lot: {pattern: '_1'}}}}", "letters, digits and _"),
    ],
)
def test_a_component_that_cannot_be_told_apart_is_an_error(cli, tmp_path, stages, said):
    result = check(cli, tmp_path, stages)
    assert result.code == 2 and said in " ".join((result.out + result.err).split())


def test_patterns_that_cannot_be_compared_warn(cli, tmp_path):
    result = check(cli, tmp_path, r"{pack: {components: {a: {pattern: '(_)\1'}}}}")
    assert result.code == 0 and "too complex to compare" in result.out + result.err
