"""A source goes on only if its level reads back within the rounding of a coarse instrument: 6 mA, 6 mV, 0.6 °C."""

import re

import pytest

from jtmprog.errors import InstrumentError
from jtmprog.measure import Stimulus
from tests.bench.rig import LOAD, rig

CHARGE = Stimulus(current_ma=250, charger_mv=4100)
WARM = Stimulus(temperature_c=40)


def takes_another_level(source, name, sent, error):
    """Make the source take `sent + error` when it is sent that level, and report no error."""
    handle = source.handle
    level = re.compile(rf"({name}(?::LEV:IMM)? ){sent}0*(?!\d)")
    source.handle = lambda line: handle(level.sub(rf"\g<1>{sent + error:.4f}", line))


def goes_on(bench, stimulus):
    try:
        bench.apply(stimulus)
    except InstrumentError as error:
        assert "after it was set to" in error.message
        return False
    return True


@pytest.mark.parametrize(("error", "accepted"), [(0.0059, True), (-0.0059, True), (0.0061, False), (-0.0061, False)])
@pytest.mark.parametrize(
    ("device", "name", "sent", "stimulus"), [("load_a", "CURR", 0.25, LOAD), ("charger_a", "VOLT", 4.1, CHARGE)]
)
def test_a_source_goes_on_only_at_the_level_that_it_was_sent(tmp_path, device, name, sent, stimulus, error, accepted):
    with rig(tmp_path, bare=True) as r:
        bench, source = r.bench(stimuli=[stimulus]), getattr(r, device)
        takes_another_level(source, name, sent, error)
        source.levels.clear()
        assert goes_on(bench, stimulus) == accepted
        assert any(line.endswith("ON") for line in source.heard) == accepted


@pytest.mark.parametrize(("shown", "accepted"), [(40.59, True), (39.41, True), (40.61, False), (39.39, False)])
def test_a_chamber_must_show_the_temperature_that_it_was_sent(tmp_path, shown, accepted):
    def with_a_level_query(sim):
        sim.instruments["chamber_a"]["commands"]["temperature_level"] = "TEMP?"
        chamber = sim.devices["chamber_a"]
        handle = chamber.handle
        chamber.handle = lambda line: str(shown) if line == "TEMP?" else handle(line)

    with rig(tmp_path, edit=with_a_level_query, bare=True) as r:
        assert goes_on(r.bench(stimuli=[WARM]), WARM) == accepted
