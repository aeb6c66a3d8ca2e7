"""The two data jobs in Polars. usage: with_polars.py laws|ledger FOLDER"""

import sys
from datetime import date
from pathlib import Path

import polars as pl

OPENS = date(2015, 1, 1)
CLOSES = date(2022, 12, 31)
DAYS_A_YEAR = 365.25


def laws(folder: Path) -> pl.LazyFrame:
    """Left-truncated Kaplan-Meier rates, with years of 365.25 days for anniversaries."""
    dates = {"issue_date": pl.Date, "exit_date": pl.Date}
    contracts = pl.scan_csv(folder / "contracts.csv", schema_overrides=dates)
    issue = pl.col("issue_date")
    leaves = pl.col("exit_date").fill_null(date.max)
    spells = contracts.filter(issue <= CLOSES, leaves >= OPENS).select(
        "network",
        "sex",
        first=(pl.max_horizontal(issue, OPENS) - issue).dt.total_days(),
        last=(pl.min_horizontal(leaves, CLOSES) - issue).dt.total_days(),
        lapses=(pl.col("cause") == "surrender") & (leaves <= CLOSES),
    )
    segment = ["network", "sex"]
    entries = spells.group_by(*segment, day="first").agg(entering=pl.len().cast(pl.Int64))
    exits = spells.group_by(*segment, day="last").agg(
        leaving=pl.len().cast(pl.Int64), events=pl.col("lapses").sum()
    )
    days = entries.join(exits, on=[*segment, "day"], how="full", coalesce=True).fill_null(0)
    net = pl.col("entering") - pl.col("leaving")
    at_risk = net.cum_sum().over(segment) + pl.col("leaving")
    return (
        days.sort("day")
        .with_columns(staying=1 - pl.col("events") / at_risk)
        .group_by(*segment, duration=(pl.col("day") // DAYS_A_YEAR).cast(pl.Int64))
        .agg(rate=1 - pl.col("staying").product())
    )


def ledger(folder: Path) -> pl.LazyFrame:
    """Each network's yearly rate in amounts, which takes a join by id."""
    contracts = pl.scan_csv(folder / "contracts.csv", schema_overrides={"id": pl.String})
    amounts = pl.scan_csv(folder / "ledger.csv", schema_overrides={"id": pl.String})
    return (
        amounts.join(contracts.select("id", "network"), on="id")
        .group_by("network", "year")
        .agg(rate=pl.col("surrendered").sum() / pl.col("opening_reserve").sum())
    )


if __name__ == "__main__":
    job = {"laws": laws, "ledger": ledger}[sys.argv[1]]
    print(job(Path(sys.argv[2])).collect().write_csv(), end="")
