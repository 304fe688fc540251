"""A corroded pile taken as uniform, for methods 1 to 4 of Note 501."""

import math
from dataclasses import replace

from corroshell.assess.port.pile import Pile, Response
from corroshell.assess.ranges import warn
from corroshell.errors import InputError


def as_uniform(pile: Pile) -> tuple[Response, float]:
    """The response and axial stiffness of a pile with the weakest section throughout, and a fixed head.

    K = 12 EI / (h + 1 / beta)^3 and M = H (h + 1 / beta) / 2 (equation 3.1). They are for a long pile in even ground,
    which is taken as the top layer; it warns if the ground changes, or the pile ends, within pi / beta.
    The Note's figure of the section to take is lost.
    """
    section, weakest = min(zip(pile.sections, pile.segments, strict=True), key=lambda pair: pair[0].second_moment)
    if not (pile.layers and pile.layers[0].subgrade_modulus):
        raise InputError("layers: methods 1 to 4 need ground that holds the pile from the top layer on")
    ground, rigidity = pile.layers[0], pile.youngs_modulus * section.second_moment
    beta = (ground.subgrade_modulus * pile.diameter / (4 * rigidity)) ** 0.25
    even = min(ground.thickness if len(pile.layers) > 1 else math.inf, pile.edges[-1] - pile.free_length)
    if even < math.pi / beta:
        warn("Methods 1 to 4 take a long pile in the top layer, but the layer or the pile ends within pi / beta.")
    uniform = replace(pile, segments=[replace(weakest, length=each.length) for each in pile.segments])
    endless = replace(uniform, segments=[*uniform.segments, replace(weakest, length=20 / beta)], layers=[ground])
    _, head_moment, moments, depths = endless.response
    stiffness = 12 * rigidity / (pile.free_length + 1 / beta) ** 3
    return Response(stiffness, head_moment, moments[:-1], depths[:-1]), uniform.axial_stiffness
