"""Parts and instances: each card of a part is repeated for each instance, with that instance's names and place."""

from dataclasses import dataclass, field

import numpy as np
import scipy

from corroshell.arrays import Floats
from corroshell.formats.abaqus.cards import Card, Findings, Line


@dataclass(eq=False)
class Scope:
    prefix: str = ""
    """Of its names: "INSTANCE.", or nothing for the assembly."""
    turn: Floats = field(default_factory=lambda: np.eye(3))
    shift: Floats = field(default_factory=lambda: np.zeros(3))

    def placed(self, points: Floats) -> Floats:
        return points @ self.turn.T + self.shift


Scoped = list[tuple[Scope, Card]]


def frame_through(line: Line, first: Floats, second: Floats) -> Floats:
    """Rows x, y and z: x along `first`, and y towards `second`."""
    third = np.cross(first, second)
    if not np.linalg.norm(third) > 1e-9 * np.linalg.norm(first) * np.linalg.norm(second):
        raise line.refusal("these points do not define a set of axes")
    frame = np.array([first, np.cross(third, first), third])
    return frame / np.linalg.norm(frame, axis=1, keepdims=True)


def _instance(card: Card) -> Scope:
    """The translation comes first, then the rotation about an axis through two points."""
    scope, lines = Scope(card.name("NAME") + "."), list(card.data())
    for line in lines:
        if len(line.fields) <= 3 and line is lines[0]:
            scope.shift = np.array(line.reals(0, 3))
            continue
        origin, end, angle = np.array(line.reals(0, 3)), np.array(line.reals(3, 3)), np.radians(line.real(6))
        if line is not lines[-1] or (angle and np.array_equal(origin, end)):
            raise line.refusal("expected a translation, then two different points on an axis and an angle")
        if angle:
            spin = angle * (end - origin) / np.linalg.norm(end - origin)
            scope.turn = scipy.spatial.transform.Rotation.from_rotvec(spin).as_matrix()
            scope.shift = scope.turn @ (scope.shift - origin) + origin
    return scope


def in_scopes(cards: list[Card], findings: Findings) -> Scoped:
    assembly = scope = Scope()
    parts: dict[str, list[Card]] = {}
    part: list[Card] | None = None
    scoped: Scoped = []
    names = set()
    for card in cards:
        with findings.collecting():
            if card.keyword == "PART":
                part = []
                if parts.setdefault(card.name("NAME"), part) is not part:
                    raise card.refusal("this part is defined twice")
            elif card.keyword in ("ENDPART", "ENDINSTANCE", "ASSEMBLY", "ENDASSEMBLY"):
                part, scope = None, assembly
            elif card.keyword == "INSTANCE":
                scope = _instance(card)
                if card.name("PART") not in parts or scope.prefix in names:
                    raise card.refusal("its part is not defined, or its name is used twice")
                names.add(scope.prefix)
                scoped += [(scope, each) for each in parts[card.name("PART")]]
            elif part is not None:
                part.append(card)
            else:
                scoped.append((scope, card))
    if parts and not names:
        # ABAQUS has nothing to analyse then; reading the parts still shows what else is wrong.
        findings.add(next(card for card in cards if card.keyword == "PART").refusal("no *INSTANCE uses any part"))
        for name, own in parts.items():
            scope = Scope(name + ".")
            scoped[:0] = [(scope, each) for each in own]
    return scoped
