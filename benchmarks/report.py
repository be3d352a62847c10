"""Markdown tables whose rows appear as they are measured."""


class Table:
    missed = 0

    def __init__(self, title: str, *columns: str) -> None:
        print(f"\n### {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object, met: bool = True) -> None:
        Table.missed += not met
        print("|", " | ".join(map(str, cells)) + ("" if met else " **missed**"), "|", flush=True)


def seconds(value: float) -> str:
    return f"{value:.2f} s" if value < 10 else f"{value:.0f} s"
