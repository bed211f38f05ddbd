import pytest

from jtmprog.profile import chip_names, load_profile
from jtmprog.profile.assumptions import assumptions_of, must_be_confirmed
from tests.support import write


@pytest.mark.parametrize("chip", chip_names())
def test_every_unconfirmed_fact_is_in_one_assumption(chip):
    profile = load_profile(chip)
    listed = [name for assumption in assumptions_of(profile) for name in assumption.facts]
    assert sorted(listed) == sorted(
        name for name, fact in profile.facts() if profile.basis(fact) in ("related", "assumed")
    )


def test_facts_with_one_reason_are_one_assumption():
    (ram,) = [assumption for assumption in must_be_confirmed() if "commands.vfc_gain" in assumption.facts]
    assert (ram.chip, ram.if_wrong, len(ram.facts)) == ("bq2060a", "stops", 6)


def test_a_hint_need_not_be_confirmed():
    assert not any("settings.command_echo" in assumption.facts for assumption in must_be_confirmed())


@pytest.mark.parametrize("chip", chip_names())
def test_an_assumed_encoding_of_an_images_field_must_be_confirmed(chip):
    """Calibration measures the effect of its own constants. Nothing does so for what an image sets."""
    profile = load_profile(chip)
    hints = [
        name for assumption in assumptions_of(profile) if not assumption.must_be_confirmed for name in assumption.facts
    ]
    of_images = {f"fields.{name}" for name, spec in profile.spec.fields.items() if spec.owner == "model"}
    assert of_images.intersection(hints) <= {"fields.specification_info"}  # which SBS defines, and only hosts read


def test_overriding_one_fact_leaves_those_that_share_its_reason(tmp_path):
    profile = load_profile("jtm6002", write(tmp_path / "x.yaml", "waits: {flash_settle: 3 s}"))
    assert (profile.spec.waits["flash_settle"].value, profile.spec.settings["force_update"].value) == ("3 s", "false")
