"""The `verify` command: compare a pack with an image, or with --accept run the final test."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog import api
from jtmprog.cli.common import PACK, GoldenFile, Junit, OperatorName, Records, command
from jtmprog.cli.comparisons import JunitCase, check_junit, show_comparison, write_junit
from jtmprog.cli.job_display import run_on_pack, step_printer
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import JtmprogError, PackFailed
from jtmprog.profile.values import FieldComparison

app = typer.Typer()


@command(app, "verify", *PACK, example="verify golden/bq2060a-liion-4s.yaml --port sim:?blank=false")
def verify(
    run: PackRun,
    path: GoldenFile,
    differences: Annotated[bool, typer.Option("--differences", help="Show only the fields that differ.")] = False,
    accept: Annotated[
        bool, typer.Option("--accept", help="Run the final test of a finished pack instead, with a record.")
    ] = False,
    junit: Junit = None,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Compare a pack with a golden image, and write nothing."""
    check_junit(junit)
    cases: list[JunitCase] = []
    try:
        golden = run.golden(path)
        if accept:
            _final_test(run, golden, operator, records, cases)
        else:
            _compare(run, golden, not differences, cases)
    except JtmprogError as error:
        if not any(kind == "failure" for _, kind, _ in cases):
            cases.append(("verify", "error", str(error)))
        raise
    finally:
        _report(run, junit, f"verify {path.name}", cases)


def _report(run: PackRun, junit: Path | None, suite: str, cases: list[JunitCase]) -> None:
    if junit and cases:
        write_junit(junit, f"{suite} (SIMULATED)" if run.result.get("simulated") else suite, cases)


def _compare(run: PackRun, golden: api.Golden, every_row: bool, cases: list[JunitCase]) -> None:
    with run.open(golden) as pack:
        comparison = pack.verify(golden)
    show_comparison(run, comparison, every_row=every_row)
    cases += map(_row_case, comparison.rows)
    run.verdict(
        "pass" if comparison.ok else "fail", golden.name, "PARTIAL VERIFICATION" if comparison.unchecked else ""
    )
    if not comparison.ok:
        message = f"{len(comparison.differences)} field(s) differ from {golden.name}."
        raise PackFailed(message, kind="mismatch", hint="`jtmprog program` or `jtmprog df write` would correct them.")


def _row_case(row: FieldComparison) -> JunitCase:
    if row.matches:
        return row.field, "", ""
    return row.field, "skipped" if row.found is None else "failure", f"expected {row.expected}, found {row.found}"


def _final_test(run: PackRun, golden: api.Golden, operator: str, records: str | None, cases: list[JunitCase]) -> None:
    def job(pack: api.Pack) -> api.Attempt:
        serial = run.options["serial"]
        return api.accept(pack, golden, serial, records=records, operator_name=operator, on_step=step_printer(run))

    try:
        run_on_pack(run, golden, "final", operator, records, job)
    finally:
        cases += map(_measurement_case, run.result.get("measurements", ()))


def _measurement_case(found: dict[str, Any]) -> JunitCase:
    kind = {True: "", False: "failure", None: "skipped"}[found["passed"]]
    return found["name"], kind, f"{found['value']} {found['unit']}, limits {found['low']} to {found['high']}"
