"""The steps of each stage, in order."""

from jtmprog.job.step import StepList
from jtmprog.job.steps.accept import accept, accept_finished
from jtmprog.job.steps.authenticate import authenticate
from jtmprog.job.steps.board_record import check_board
from jtmprog.job.steps.calibrate import calibrate, check_calibration
from jtmprog.job.steps.identify import identify, identify_after_storage
from jtmprog.job.steps.identity import assign_identity, check_identity
from jtmprog.job.steps.kept_calibration import check_kept_calibration
from jtmprog.job.steps.keys import assign_keys
from jtmprog.job.steps.protection import test_protection
from jtmprog.job.steps.provenance import check_provenance
from jtmprog.job.steps.read import read_pack
from jtmprog.job.steps.reset import reset
from jtmprog.job.steps.screen import screen
from jtmprog.job.steps.seal import seal
from jtmprog.job.steps.seal_check import check_seal
from jtmprog.job.steps.self_discharge import final_rest_voltage, first_rest_voltage, self_discharge
from jtmprog.job.steps.ship import ship, vfc_calibration
from jtmprog.job.steps.unlock import unlock
from jtmprog.job.steps.verify import verify, verify_finished
from jtmprog.job.steps.write import write, write_keeping_calibration

# The pack stage of an image that has no board stage: the whole job.
PROGRAM = StepList(
    "program",
    checks=(
        test_protection,
        identify,
        unlock,
        read_pack,
        assign_identity,
        screen,
        first_rest_voltage,
        assign_keys,
        check_calibration,
        write,
        screen,  # again, for a gauge that gave no readings until it had its image
        first_rest_voltage,
        calibrate,
        reset,
        verify,
        accept,
        authenticate,
    ),
    finish=(seal, ship, vfc_calibration),
)

BOARD = StepList(
    "board",
    checks=(test_protection, identify, unlock, read_pack, check_calibration, write, calibrate, reset, verify, accept),
    finish=(),
)

# The pack stage, on a board that has passed the board stage.
PACK_ON_BOARD = StepList(
    "program",
    checks=(
        identify,
        unlock,
        read_pack,
        check_board,
        assign_identity,
        screen,
        first_rest_voltage,
        assign_keys,
        write_keeping_calibration,
        screen,  # again, for a gauge that had not loaded its image
        first_rest_voltage,
        reset,
        verify,
        check_kept_calibration,
        accept,
        authenticate,
    ),
    finish=PROGRAM.finish,
)

FINAL_TEST = StepList(
    "accept",
    checks=(
        identify_after_storage,
        check_identity,
        check_provenance,  # before the screen: another product's limits could condemn good cells as unsafe
        screen,
        final_rest_voltage,
        verify_finished,
        accept_finished,
        check_seal,
        self_discharge,
    ),
    finish=(ship,),
    barcode_optional=True,
)
