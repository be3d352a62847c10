"""The best route and the best bound of a run, and the log of how its stages improved them."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Generator, Iterable, Iterator

from ccpp_tools.certificate import Certificate
from ccpp_tools.instance import Instance
from ccpp_tools.result import Result
from ccpp_tools.route import Route

logger = logging.getLogger("ccpp_tools")


class Incumbent:
    """Keeps the best of what it is offered. Costs and bounds are in the inner integer unit."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.route: Route | None = None
        self.route_method = ""
        self.bound = -1  # below every offer, so that even a bound of 0 has a method
        self.bound_method = "sorted"
        self.certificate: Certificate | None = None
        self._lock = threading.Lock()

    @property
    def best(self) -> Route:
        """The best route, for stages that run after one exists."""
        assert self.route is not None
        return self.route

    @property
    def proved(self) -> bool:
        return self.route is not None and self.bound == self.route.units

    def result(
        self,
        graph_class: str,
        seconds: float,
        interrupted: bool = False,
        notes: Iterable[str] = (),
        names_route: bool = False,
    ) -> Result:
        """Its method is what made the proof, unless there is none or `names_route` is set."""
        with self._lock:
            return Result(
                status="optimal" if self.proved else "feasible",
                route=self.best,
                bound_units=max(self.bound, 0),
                method=self.bound_method if self.proved and not names_route else self.route_method,
                bound_method=self.bound_method,
                graph_class=graph_class,
                seconds=seconds,
                interrupted=interrupted,
                notes=(*notes, *self.instance.notes),
                certificate=self.certificate,
            )

    def offer_route(self, route: Route, method: str, replaces: bool = False) -> None:
        with self._lock:
            if self.route is None or replaces or route.units < self.route.units:
                self._check(route, self.bound, self.bound_method)
                self.route, self.route_method = route, method

    def offer_bound(self, bound: int, method: str) -> None:
        """Offer a proved bound. A proof of optimality offers the best route's own cost."""
        with self._lock:
            if bound > self.bound:
                self._check(self.route, bound, method)
                self.bound, self.bound_method = int(bound), method

    def offer_certificate(self, certificate: Certificate) -> None:
        self.offer_bound(certificate.bound, certificate.method)
        if self.certificate is None or certificate.bound > self.certificate.bound:
            self.certificate = certificate

    @staticmethod
    def _check(route: Route | None, bound: int, method: str) -> None:
        if route is not None and bound > route.units:
            raise AssertionError(f"the {method} bound {bound} exceeds a route of {route.units}")


class StageLog:
    """Logs a line as a stage ends. In its `with` block, set `sizes` to add to that line."""

    def __init__(self, name: str, incumbent: Incumbent) -> None:
        self._name, self._incumbent = name, incumbent
        self.sizes = ""

    def __enter__(self) -> StageLog:
        self._began, self._paused = time.perf_counter(), 0.0
        return self

    def __exit__(self, *_: object) -> None:
        seconds, incumbent = time.perf_counter() - self._began - self._paused, self._incumbent
        route = "none" if incumbent.route is None else f"{incumbent.route.cost:,}"
        bound = f"{incumbent.instance.cost_in_user_unit(max(incumbent.bound, 0)):,}"
        sizes = f"  ({self.sizes})" if self.sizes else ""
        logger.info("%-17s %6.2f s  route %s  bound %s%s", self._name, seconds, route, bound, sizes)

    def over(self, steps: Iterator[str | None]) -> Generator[None, None, None]:
        """Run steps that may each report the sizes so far. Pauses between them do not count."""
        with self:
            for sizes in steps:
                self.sizes, paused = sizes or self.sizes, time.perf_counter()
                try:
                    yield
                finally:
                    self._paused += time.perf_counter() - paused
