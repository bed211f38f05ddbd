"""A JTM6002 that arrives asleep, runs slow, converts in turn or filters its current. Times are the simulator's."""

import pytest

from jtmprog import api
from jtmprog.gauges.jtm6002.security import KEY_ORDERS, reordered
from tests.rigs import JTM, PRODUCT_KEYS, ROUTES, golden_of, program
from tests.unlike.run import brought_up, new_chip, passes_or_stops

SMBUS = "jtm6002-smbus"
_CONFIGURATION_LOW_BYTE, _SLEEP = 64 * 256 + 1, 0x20


def seconds_to_program(route, unlike, seed, *, awake=False):
    pack = new_chip(route, unlike, seed)
    if awake:
        pack.gauge.preset({_CONFIGURATION_LOW_BYTE: pack.gauge.stored()[_CONFIGURATION_LOW_BYTE] & ~_SLEEP})
    pack.wait(1 + 6.1 * seed)
    assert pack.describe()["power_mode"] == ("normal" if awake else "sleep")
    began = pack.clock.now()
    assert program(ROUTES[route], pack) is None
    return pack.clock.now() - began


def mean_seconds(route, unlike, **options):
    return sum(seconds_to_program(route, unlike, seed, **options) for seed in range(3)) / 3


@pytest.mark.parametrize("route", [SMBUS, "jtm6002-swi"])
def test_sleep_and_a_slow_clock_cost_at_most_a_second(route):
    awake = mean_seconds(route, "", awake=True)
    for unlike in ("sleep_update", "update", "sleep_update,update,channels_in_turn"):
        assert mean_seconds(route, unlike) <= awake + 1, unlike


def test_a_chip_that_sleeps_again_after_its_reset_is_not_waited_for():
    assert mean_seconds(SMBUS, "wake_by_reset") < 12


def test_without_the_reset_the_job_waits_for_the_next_update(tmp_path):
    (tmp_path / "chip.yaml").write_text("settings: {wake_by_reset: false}")
    pack = new_chip(SMBUS, "sleep_update")
    assert passes_or_stops(SMBUS, pack, api.load_golden(JTM, tmp_path / "chip.yaml")) == ()
    assert pack.clock.now() > 25


def test_an_open_pack_with_unknown_keys_is_not_sealed_by_the_waking_reset():
    pack = new_chip(SMBUS, "sleep_update")
    pack.gauge.preset({112 * 256: 0x77})
    pack.gauge.ever_sealed = True
    pack.wait(2)
    assert passes_or_stops(SMBUS, pack) == ()


@pytest.mark.parametrize("unlike", ["sleep_update", "wake_by_reset", "current_settle"])
def test_a_bad_cell_gets_no_load_and_no_reset(unlike):
    pack = new_chip(SMBUS, unlike, bad="over_charged", voltage="4.5 V")
    resets, loads = pack.gauge.resets, []
    pack.battery.before_change(lambda: loads.append(pack.battery.demand_ma))
    assert program(ROUTES[SMBUS], pack).kind == "unsafe"
    assert not any([*loads, pack.battery.demand_ma]) and pack.gauge.resets == resets


@pytest.mark.parametrize(("change", "kind"), [(45, None), (55, "pack-changed")])
def test_another_cell_after_a_long_silence_gets_no_load(monkeypatch, change, kind):
    pack = new_chip(SMBUS, "reset", voltage="3.7 V")
    restart = pack.gauge.power_cycle

    def restart_with_another_cell():
        monkeypatch.undo()
        pack.set(voltage_mv=3700 + change)
        restart()

    monkeypatch.setattr(pack.gauge, "power_cycle", restart_with_another_cell)
    error = program(ROUTES[SMBUS], pack)
    assert (error and error.kind) == kind
    assert not error or pack.battery.resting_mv == [3700 + change]


@pytest.mark.parametrize("time_constant", [0.35, 0.7, 2, 5, 8, 14.5, 60])
def test_a_filter_is_waited_out_or_named(time_constant):
    for seed in range(2):
        pack = new_chip(SMBUS, "", seed)
        pack.gauge.core.filter_seconds = time_constant
        assert passes_or_stops(SMBUS, pack) == (("waits.current_settle",) if time_constant > 5 else ())
        assert pack.battery.current_ma == 0


@pytest.mark.parametrize(("time_constant", "seed"), [(100, 0), (200, 5), (400, 5), (1000, 1)])
def test_a_filter_of_minutes_is_an_error_that_names_the_fact(time_constant, seed):
    pack = new_chip(SMBUS, "", seed)
    pack.gauge.core.filter_seconds = time_constant
    assert "waits.current_settle" in passes_or_stops(SMBUS, pack)
    assert pack.battery.current_ma == 0


def test_a_finished_pack_with_a_filter_keeps_its_calibration():
    pack = new_chip(SMBUS, "current_settle")
    assert passes_or_stops(SMBUS, pack) == ()
    writes = len(pack.gauge.core.commits)
    assert passes_or_stops(SMBUS, pack) == ()
    assert len(pack.gauge.core.commits) == writes


def test_bring_up_measures_a_long_filter(tmp_path):
    pack = new_chip(SMBUS, "slow_current_settle")
    work = brought_up(SMBUS, pack, tmp_path)
    measured = int(work.findings["waits.current_settle"].value.removesuffix(" ms")) / 1000
    assert 5 < measured / pack.gauge.core.filter_seconds < 8
    (tmp_path / "chip.yaml").write_text(work.override())
    assert passes_or_stops(SMBUS, pack, api.load_golden(JTM, tmp_path / "chip.yaml")) == ()


def test_each_order_of_the_key():
    stored = bytes.fromhex("0123456789ABCDEFFEDCBA9876543210")
    assert [reordered(stored, order).hex().upper() for order in KEY_ORDERS] == [
        "0123456789ABCDEFFEDCBA9876543210",
        "76543210FEDCBA9889ABCDEF01234567",
        "67452301EFCDAB8998BADCFE10325476",
        "1032547698BADCFEEFCDAB8967452301",
    ]


def test_bring_up_finds_each_order_of_the_key(tmp_path):
    packs = {}
    for seed in range(20):
        pack = new_chip(SMBUS, "auth_key_order", seed)
        packs.setdefault(pack.build.unlike.choice("auth_key_order", KEY_ORDERS[1:], None), pack)
    assert len(packs) == 3
    for order, pack in packs.items():
        work = brought_up(SMBUS, pack, tmp_path)
        assert work.findings["settings.auth_key_order"].value == order
        (tmp_path / "chip.yaml").write_text(work.override())
        assert program(ROUTES[SMBUS], pack, api.load_golden(JTM, tmp_path / "chip.yaml")) is None


def test_another_key_is_still_a_wrong_digest():
    pack = new_chip(SMBUS, "auth_key_order")
    with api.open_pack(pack, golden=golden_of(JTM), keys=PRODUCT_KEYS) as opened, pytest.raises(api.PackFailed):
        opened.authenticate()
