"""Times the release build beside Polars and NumPy, in turn, on the synthetic demo."""

import argparse
import csv
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
ROUNDS = 5

EXTRACT = """format = 2
[extract]
path = "contracts.csv"
causes = { surrender = ["surrender"], death = ["death"], in_force = ["in force"] }
[extract.columns]
issue_date = "issue_date"
exit_date = "exit_date"
cause = "cause"
"""
LAWS = EXTRACT + '[lapse]\nfrom = 2015-01-01\nto = 2022-12-31\nby = ["network", "sex"]\n'
LEDGER = EXTRACT + 'id = "id"\n[ledger]\npath = "ledger.csv"\n[shocks]\nby = ["network"]\n'

Command = list[str | Path]


@dataclass
class Run:
    seconds: float
    mebibytes: float
    output: str


def run(command: Command) -> Run:
    began = time.perf_counter()
    reading, writing = os.pipe()
    child = subprocess.Popen(command, stdout=writing, stderr=subprocess.DEVNULL)
    os.close(writing)
    with open(reading, encoding="utf-8") as pipe:
        output = pipe.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return Run(time.perf_counter() - began, usage.ru_maxrss / 1024, output)


def race(job: str, ours: Command, peer: Command) -> tuple[str, str]:
    """Prints the median times, and returns what each side wrote."""
    rounds = [(run(ours), run(peer)) for _ in range(ROUNDS)]
    medians = []
    for name, runs in zip(("lapselab", "peer"), zip(*rounds, strict=True), strict=True):
        medians.append(statistics.median(each.seconds for each in runs))
        peak = max(each.mebibytes for each in runs)
        print(f"{job:<8}{name:<10}{medians[-1]:6.2f} s {peak:6.0f} MiB")
    print(f"{job:<8}{'ratio':<10}{medians[0] / medians[1]:6.2f}")
    return rounds[0][0].output, rounds[0][1].output


def require_same_rates(outputs: tuple[str, str], keys: list[str], tolerance: float) -> None:
    """Compares the rates, but for the long durations, where few contracts are left."""
    ours, theirs = (
        {
            tuple(row[key] for key in keys): float(row["rate"])
            for row in csv.DictReader(output.splitlines())
            if int(row.get("duration", 0)) < 15
        }
        for output in outputs
    )
    gap = max(abs(ours[key] - rate) for key, rate in theirs.items())
    if gap > tolerance:
        sys.exit(f"the two disagree: a rate differs by {gap}")


@dataclass
class Bench:
    program: Path
    contracts: int

    def demo(self, contracts: int) -> Path:
        folder = ROOT / "target" / "tmp" / f"peers-{contracts}"
        if not (folder / "study.toml").exists():
            run([self.program, "sample", folder, "--contracts", str(contracts)])
        return folder

    def against_polars(self, job: str, study: str, table: str) -> tuple[str, str]:
        folder = self.demo(self.contracts)
        path = folder / f"{job}.toml"
        path.write_text(study, encoding="utf-8")
        ours: Command = [self.program, "run", path, table, "--format", "csv"]
        return race(job, ours, [sys.executable, HERE / "with_polars.py", job, folder])

    def against_numpy(self, job: str, study: Path, arguments: Command) -> None:
        ours: Command = [self.program, "run", study, *arguments]
        race(job, ours, [sys.executable, HERE / "with_numpy.py"])

    def laws(self) -> None:
        outputs = self.against_polars("laws", LAWS, "lapse.crude")
        require_same_rates(outputs, ["network", "sex", "duration"], 0.005)

    def ledger(self) -> None:
        outputs = self.against_polars("ledger", LEDGER, "shocks.rates")
        require_same_rates(outputs, ["network", "year"], 1e-9)

    def alm(self) -> None:
        study = ROOT / "sample-data" / "funds" / "rich.toml"
        self.against_numpy("alm", study, ["alm.value", "--set", "scenarios.count=10000"])

    def chain(self) -> None:
        study = ROOT / "sample-data" / "demo" / "study.toml"
        self.against_numpy("chain", study, ["capital.summary"])


def main() -> None:
    jobs: dict[str, Callable[[Bench], None]] = {
        job.__name__: job for job in (Bench.laws, Bench.ledger, Bench.alm, Bench.chain)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"any of {', '.join(jobs)}")
    parser.add_argument("--contracts", type=int, default=4_845_250)
    parser.add_argument("--program", type=Path, default=ROOT / "target" / "release" / "lapselab")
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(jobs):
        parser.error(f"unknown job: {', '.join(sorted(unknown))}")
    for name in arguments.jobs or jobs:
        jobs[name](Bench(arguments.program, arguments.contracts))


if __name__ == "__main__":
    main()
