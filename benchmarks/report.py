"""Markdown tables whose rows appear as they are measured."""

import math


class Table:
    missed = 0
    judged = True  # False while generated graphs stand in for those that the targets are set on

    def __init__(self, title: str, *columns: str) -> None:
        print(f"\n### {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object, met: bool = True) -> None:
        missed = Table.judged and not met
        Table.missed += missed
        print("|", " | ".join(map(str, cells)) + missed * " **missed**", "|", flush=True)


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value < 10 else f"{value:.0f} s"


def above(excess: float, decimals: int = 2) -> str:
    """How far a cost lies above the best known one. A stand-in has none."""
    return "unknown" if math.isnan(excess) else f"{excess:+.{decimals}%}"
