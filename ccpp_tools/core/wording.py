"""Small helpers for the messages that users read."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun.

    >>> counted(1, "edge"), counted(1200, "vertex", "vertices")
    ('1 edge', '1,200 vertices')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def ordinal(number: int) -> str:
    """
    >>> [ordinal(number) for number in (1, 2, 3, 4, 11, 22)]
    ['1st', '2nd', '3rd', '4th', '11th', '22nd']
    """
    last = 0 if number // 10 % 10 == 1 else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last, 'th') }"


def first_few(items: Sequence[str], most: int) -> str:
    """
    >>> first_few("abc", 3), first_few("abc", 2)
    ('a, b, c', 'a, b, ...')
    """
    shown = ", ".join(items[:most])
    return f"{shown}, ..." if len(items) > most else shown
