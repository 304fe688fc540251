"""The force left in a corroded F10T M22 friction-grip bolt."""

from dataclasses import asdict, dataclass

import numpy as np

from corroshell.assess.ranges import require_non_negative, require_within, warn
from corroshell.errors import InputError

STRAIN_MARGIN = 40e3
"""In N. Satake takes it off an estimate from strain, which is then too high one time in ten."""
_LOSSES = 0, 2, 4, 6, 8
_BY_HEIGHT = 146, 116, 93, 77, 67  # N for a microstrain: equation 4.1
_BY_WIDTH = 146, 139, 147, 172, 205  # equation 4.2, but for its first
_CUTS = 0, 4, 8
_LEFT = {"height": (1, 0.893, 0.714), "width": (1, 0.934, 0.779), "nut": (1, 0.914, 0.659)}  # Table 4.1's tension tests
_HEAD_WIDTH, _HEAD_HEIGHT = 36.0, 14.0
_YIELD_LOAD = 900 * 303.0  # on the thread's stress area


@dataclass(frozen=True, kw_only=True)
class Bolt:
    """The mean losses, in mm, of an F10T M22 bolt; no other size or grade was tested. Forces are in N.

    `height_loss` is off the top of the head. `width_loss` is across the head and `nut_loss` across the nut, both
    sides together. A `strain` is that released in the head's top when the nut is undone, in microstrain.
    """

    height_loss: float = 0.0
    width_loss: float = 0.0
    nut_loss: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(**asdict(self))

    def _require_head_within(self, most: float) -> None:
        require_within(0, most, "mm", height_loss=self.height_loss, width_loss=self.width_loss)

    def force_by_satake(self, strain: float) -> float:
        """N = k_h k_w strain / 146, linear between Satake's (2015) equations 4.1 and 4.2; for losses up to 8 mm.

        Equation 4.2 gives a sound head 130, from an analysis; 4.1 and the sound bolts of Table 4.1 give it 146,
        which is used. He found large errors beyond 6 mm, of which it warns. See `STRAIN_MARGIN`.
        """
        self._require_head_within(8)
        if max(self.height_loss, self.width_loss) > 6:
            warn("Beyond a loss of 6 mm Satake's estimate from strain erred widely, and mostly too high.")
        factors = np.interp(self.height_loss, _LOSSES, _BY_HEIGHT) * np.interp(self.width_loss, _LOSSES, _BY_WIDTH)
        return _force(float(factors) / _BY_HEIGHT[0], strain)

    def force_by_tsuruta(self, strain: float) -> float:
        """N = S_h S_s strain (Tsuruta et al., section 2); for losses up to 6 mm.

        S_h = 174 - 25 d_h + 1.8 d_h^2 and S_s = 1 - 0.0042 d_s - 0.0013 d_s^2. The paper prints -1.8, with which
        the force would be negative within its own tests.
        """
        self._require_head_within(6)
        height, side = self.height_loss, self.width_loss
        return _force((174 - 25 * height + 1.8 * height**2) * (1 - 0.0042 * side - 0.0013 * side**2), strain)

    @property
    def lost_volume(self) -> float:
        """As a share of a round head 36 mm across, as in Satake's model, and an assumed 14 mm high."""
        self._require_head_within(10)
        return 1 - (1 - self.width_loss / _HEAD_WIDTH) ** 2 * (1 - self.height_loss / _HEAD_HEIGHT)

    @property
    def share_by_volume(self) -> float:
        """Of the first force, 1 - 0.7 V^2 (Satake, equation 4.3); for losses up to 10 mm and a sound nut."""
        if self.nut_loss:
            raise InputError("nut_loss: the rule by volume is for a sound nut")
        return 1 - 0.7 * self.lost_volume**2

    @property
    def share_by_factors(self) -> float:
        """Of the first force, the product of a factor for each loss (Satake, equation 4.4); for losses up to 8 mm.

        His curves are lost. Each factor is linear between the tension tests of his Table 4.1, at 0, 4 and 8 mm.
        """
        require_within(0, 8, "mm", **asdict(self))
        return float(np.prod([np.interp(getattr(self, f"{part}_loss"), _CUTS, left) for part, left in _LEFT.items()]))


def require_microstrain(strain: float) -> None:
    require_non_negative(strain=strain)
    if 0 < strain < 1:
        raise InputError(f"strain: is in microstrain, so {strain:g} is too small to be meant")


def _force(stiffness: float, strain: float) -> float:
    require_microstrain(strain)
    if stiffness * strain > _YIELD_LOAD:
        warn(
            f"An estimate from strain is above the bolt's yield load of {_YIELD_LOAD / 1e3:.0f} kN, and cannot be true."
        )
    return stiffness * strain
