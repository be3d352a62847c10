"""Times, distances and gaps as people read them."""

from __future__ import annotations

from ccpp_tools.instance import Instance


def time_text(instance: Instance, time: float) -> str:
    """A time in the unit of the input: hours and minutes if that is the second, else the number."""
    if not instance.in_seconds:
        return f"{time:,}"
    if time < 59.5:
        return f"{time:.0f} s"
    hours, minutes = _hours_and_minutes(time)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def moment_text(instance: Instance, time: float) -> str:
    """What follows "at" or "by"."""
    return ("" if instance.in_seconds else "time ") + time_text(instance, time)


def clock_text(seconds: float) -> str:
    """
    >>> clock_text(29), clock_text(3590)
    ('0:00', '1:00')
    """
    return "{}:{:02}".format(*_hours_and_minutes(seconds))


def metres_text(metres: float) -> str:
    """
    >>> metres_text(7.4), metres_text(342), metres_text(998), metres_text(12_345)
    ('7 m', '340 m', '1.0 km', '12.3 km')
    """
    if metres >= 995:
        return f"{metres / 1000:,.1f} km"
    return f"{round(metres, -1 if metres >= 100 else 0):.0f} m"


def rounded(number: float) -> float:
    """Four significant digits, but all of those before the point.

    >>> rounded(12345.678), rounded(1 / 3), rounded(19.0)
    (12346, 0.3333, 19)
    """
    short = float(f"{number:.4g}")
    return round(number) if short >= 1000 or short.is_integer() else short


def gap_text(gap: float) -> str:
    return "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"


def _hours_and_minutes(seconds: float) -> tuple[int, int]:
    return divmod(int(seconds / 60 + 0.5), 60)
