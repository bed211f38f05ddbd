"""`verify`."""

from typing import Annotated

import typer

from jtmprog.cli.common import PACK, GoldenFile, Junit, Run, command
from jtmprog.cli.comparisons import check_junit, show_comparison, write_junit
from jtmprog.errors import JtmprogError, PackFailed

app = typer.Typer()


@command(app, "verify", *PACK)
def verify(
    run: Run,
    path: GoldenFile,
    differences: Annotated[bool, typer.Option("--differences", help="Show only the fields that differ.")] = False,
    junit: Junit = None,
) -> None:
    """Compare a pack with a golden image, and write nothing."""
    check_junit(junit)
    suite = f"verify {path.name}"
    try:
        golden = run.golden(path)
        with run.open(golden) as pack:
            comparison = pack.verify(golden)
    except JtmprogError as error:
        if junit:
            write_junit(junit, suite, [("verify", "error", str(error))])
        raise
    show_comparison(run, comparison, every_row=not differences)
    if junit:
        kinds = ["" if row.matches else "skipped" if row.found is None else "failure" for row in comparison.rows]
        cases = [
            (row.field, kind, f"expected {row.expected}, found {row.found}" * bool(kind))
            for row, kind in zip(comparison.rows, kinds, strict=True)
        ]
        write_junit(junit, suite + " (SIMULATED)" * pack.simulated, cases)
    words = ("PARTIAL VERIFICATION" * bool(comparison.unchecked), "SIMULATED" * pack.simulated)
    run.out.verdict("pass" if comparison.ok else "fail", "  ".join(filter(None, (golden.name, *words))))
    if not comparison.ok:
        message = f"{len(comparison.differences)} field(s) differ from {golden.name}."
        raise PackFailed(message, kind="mismatch", hint="`jtmprog program` or `jtmprog df write` would correct them.")
