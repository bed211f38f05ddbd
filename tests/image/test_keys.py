import pytest

from jtmprog.api import BadInput, load_keys
from tests.support import write


@pytest.mark.parametrize("typed", ['"0x36720414"', "0x36720414", "36720414", "36 72 04 14", "３６７２０４１４"])
def test_a_key_is_always_hex(tmp_path, typed):
    assert load_keys(write(tmp_path / "k", f"Unseal: {typed}")).unseal == bytes.fromhex("36720414")


@pytest.mark.parametrize(
    "text",
    [
        "unseal: C3A95E7",
        "unseal: C3A95E7100",
        "unseal: C3A95E7G",
        "C3A95E71: x",
        "unseal:C3A95E71",
        "unseal: [C3A95E71",
        "format: C3A95E71",
    ],
)
def test_an_error_never_quotes_the_file(tmp_path, text):
    with pytest.raises(BadInput) as raised:
        load_keys(write(tmp_path / "k", text))
    assert "C3A9" not in str(raised.value).upper()
