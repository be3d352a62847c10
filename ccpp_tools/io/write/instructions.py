"""One vehicle's steps as instructions.

The steps along one street make a *stretch*, and most stretches get a line of their own. Three kinds
only lead into the next stretch, and share its line: a roundabout, the gap of a dual carriageway,
and a link of a few metres.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from ccpp_tools.core.wording import ordinal
from ccpp_tools.io.write.junctions import CONTINUE, SHARP, TURN_AROUND, Junctions
from ccpp_tools.route import Route

_LINK_METRES = 20  # a shorter stretch is over before its line could be read
_GAP_METRES = 40  # between the two sides of a dual carriageway
_TOWARDS_METRES = 1000  # a street that is further along the route says little of the way there
_MOST_MOVES = 3  # in one line
_U_TURN = "make a U-turn"


class Instruction(NamedTuple):
    first: int  # it covers the vehicle's steps from `first` up to, but not with, `stop`
    stop: int
    serves: bool
    text: str


class _Move(NamedTuple):
    """One thing to do, and the steps that follow from it."""

    verb: str
    first: int
    street: int  # the step from which they follow one street; those before are a roundabout or gap
    stop: int


def instructions(junctions: Junctions, part: Route) -> list[Instruction]:
    walk = _Walk(junctions, part)
    return [walk.instruction(moves) for moves in walk.lines()]


class _Walk:
    def __init__(self, junctions: Junctions, part: Route) -> None:
        self._junctions = junctions
        self._arcs, self._serves = part.arcs.tolist(), part.serves.tolist()
        self._along: list[float] = []  # the metres before each step, on a map that has them
        if junctions.metres is not None and junctions.has_headings:
            self._along = [0.0, *accumulate(junctions.metres[part.arcs >> 1].tolist())]

    def lines(self) -> Iterator[list[_Move]]:
        moves = self._moves()
        line = [next(moves)]
        for move in moves:
            may_share = self._may_share(line, move)
            if self._goes_without_saying(line, move):
                line[-1] = line[-1]._replace(stop=move.stop)
            elif may_share and move.verb == CONTINUE and not self._is_named(line[-1], move):
                line[-1] = line[-1]._replace(street=move.street, stop=move.stop)
            elif may_share and len(line) < _MOST_MOVES:
                line.append(move)
            else:
                yield line
                line = [move]
        yield line

    def instruction(self, moves: list[_Move]) -> Instruction:
        """A line serves if any of its steps does, so that no work hides in a line to drive."""
        first, last, arcs = moves[0].first, moves[-1], self._arcs
        text = ""
        for link, onward in pairwise(moves):
            street = f" {self._street(link)}" if self._is_named(link, onward) else ""
            text += f"{link.verb}{street}, then at once "
        text += f"{last.verb} {self._street(last)}".rstrip()
        following = arcs[last.stop] if last.stop < len(arcs) else None
        landmark = self._junctions.landmark(arcs[last.stop - 1], following)
        if landmark and not text.endswith(f"towards {landmark}"):
            text += f", to {landmark}"
        serves = any(self._serves[first : last.stop])
        if serves and not (self._serves[last.street] or self._is_link(last)):
            text += f" (serve only the {'gap' if last.verb == _U_TURN else 'roundabout'})"
        return Instruction(first, last.stop, serves, text[0].upper() + text[1:])

    def _stretches(self) -> list[tuple[int, int]]:
        junctions, arcs, serves = self._junctions, self._arcs, self._serves
        is_ring = list(map(junctions.is_roundabout, arcs))

        def goes_on(at: int) -> bool:
            last, arc = arcs[at - 1], arcs[at]
            if on_ring := is_ring[at - 1] + is_ring[at]:
                return on_ring == 2 and not junctions.is_u_turn(last, arc)
            return serves[at] == serves[at - 1] and junctions.leads_on(last, arc)

        starts = [at for at in range(1, len(arcs)) if not goes_on(at)]
        return list(pairwise([0, *starts, len(arcs)]))

    def _moves(self) -> Iterator[_Move]:
        junctions, arcs = self._junctions, self._arcs
        waiting = self._stretches()[::-1]
        while waiting:
            first, stop = waiting.pop()
            last = arcs[first - 1] if first else None
            verb = junctions.move(last, arcs[first])
            if junctions.is_roundabout(arcs[first]):
                if waiting and not junctions.is_roundabout(arcs[stop]):
                    yield _Move(self._roundabout(verb, first, stop), first, *waiting.pop())
                else:
                    served = (at for at in range(first, stop) if self._serves[at])
                    yield _Move(verb, first, next(served, first), stop)
            elif waiting and self._crosses_gap(first, stop):
                yield _Move(_U_TURN, first, *waiting.pop())
            elif self._crosses_gap(first, first):
                yield _Move(_U_TURN, first, first, stop)
            else:
                yield _Move(verb, first, first, stop)

    def _roundabout(self, verb: str, first: int, stop: int) -> str:
        circles, number = self._junctions.exits_passed(self._arcs[first:stop], self._arcs[stop])
        start = "at" if first and verb != TURN_AROUND else f"{verb} on"
        rounds = "all the way round" if circles == 1 else f"round {circles} times"
        circling = f" go {rounds}, and" if circles else ""
        return f"{start} the roundabout,{circling} take the {ordinal(number)} exit"

    def _crosses_gap(self, first: int, stop: int) -> bool:
        """Whether these steps, or none, lead from one side of a dual carriageway to the other."""
        junctions = self._junctions
        if not (first and self._along) or self._metres(first, stop) > _GAP_METRES:
            return False
        path = self._arcs[first - 1 : stop + 1]
        if (name := junctions.names[path[0] >> 1]) != junctions.names[path[-1] >> 1]:
            return False
        are_one_way = junctions.is_one_way(path[0]) and junctions.is_one_way(path[-1])
        if not (are_one_way or (name and stop > first)):
            return False
        if any(map(junctions.is_u_turn, path, path[1:])) or junctions.is_roundabout(path[-1]):
            return False
        turns = junctions.angle(*path[:2]) * junctions.angle(*path[-2:])
        return turns > 0 and abs(junctions.angle(path[0], path[-1])) >= SHARP

    def _goes_without_saying(self, line: list[_Move], move: _Move) -> bool:
        """A few more metres straight on, or the rest of a street whose service they broke."""
        before = line[-1]
        if move.verb != CONTINUE or self._junctions.is_roundabout(self._arcs[move.first]):
            return False
        was_serving, serves = self._serves[before.street], self._serves[move.street]
        if not was_serving and any(self._serves[line[0].first : move.first]):
            return False
        old, new = (self._junctions.names[self._arcs[one.street] >> 1] for one in (before, move))
        if self._is_link(move):
            return new in ("", old) and (was_serving or not serves)
        return new == old != "" and was_serving == serves

    def _may_share(self, line: list[_Move], move: _Move) -> bool:
        """Whether a line ends in a link, and would not make a longer drive look like work."""
        if not self._is_link(line[-1]) or self._junctions.is_roundabout(self._arcs[move.first]):
            return False
        serves = any(self._serves[line[0].first : move.first])
        return not serves or self._serves[move.street] or self._is_link(move)

    def _is_link(self, move: _Move) -> bool:
        return bool(self._along) and self._metres(move.street, move.stop) < _LINK_METRES

    def _is_named(self, link: _Move, following: _Move) -> bool:
        """Whether a link has a name that the lines beside it do not give."""
        names, arcs = self._junctions.names, self._arcs
        beside = [names[arcs[at] >> 1] for at in (link.first - 1, following.street) if at >= 0]
        if following.verb == TURN_AROUND:
            beside.pop()
        return names[arcs[link.street] >> 1] not in ("", *beside)

    def _metres(self, first: int, stop: int) -> float:
        return self._along[stop] - self._along[first]

    def _street(self, move: _Move) -> str:
        """With the word that joins it to the verb."""
        junctions, arc = self._junctions, self._arcs[move.street]
        name = junctions.names[arc >> 1]
        if not (street := name or self._unnamed(move)) or move.verb == "take":
            return street
        if move.verb.endswith("exit"):
            return f"onto {street}"
        if not move.first or move.verb == TURN_AROUND:
            return f"on {street}"
        if name != junctions.names[self._arcs[move.first - 1] >> 1]:
            return f"onto {street}"
        return f"{'on' if move.verb == CONTINUE else 'to stay on' if name else 'onto'} {street}"

    def _unnamed(self, move: _Move) -> str:
        """A street by its kind, and by where it leads."""
        junctions, arc, last = self._junctions, self._arcs[move.street], self._arcs[move.stop - 1]
        kind = junctions.kinds[arc >> 1]
        if junctions.is_roundabout(arc):
            return f"the {kind}"
        if not junctions.has_names:
            edge = "" if junctions.has_headings else f"edge {junctions.instance.edge_ids[arc >> 1]}"
            return f"the {kind}" if kind else edge
        if junctions.is_dead_end(last):
            return f"the dead-end {kind or 'street'}"
        if goal := self._next_name(move.stop) or junctions.street_at_end(last):
            return f"the {kind or 'street'} towards {goal}"
        return f"the {kind}" if kind else "an unnamed street"

    def _next_name(self, first: int) -> str:
        """That of the next street on the route that has one, if it comes soon."""
        junctions, arcs = self._junctions, self._arcs
        for at in range(first, len(arcs) if self._along else 0):
            is_far = self._metres(first, at) > _TOWARDS_METRES
            if is_far or junctions.is_u_turn(arcs[at - 1], arcs[at]):
                break
            if name := junctions.names[arcs[at] >> 1]:
                return name
        return ""
