"""`corroshell assess bolt`"""

from statistics import fmean, stdev

from corroshell.assess.bolts import STRAIN_MARGIN, Bolt, require_microstrain
from corroshell.errors import InputError
from corroshell.jobs.assessing.base import Assessment, Name, Several, blaming, given, if_valid, tabulate
from corroshell.report.calculation import Calculation
from corroshell.report.calculation import Quantity as Q
from corroshell.schema import NonNegative, Positive, Table

_ESTIMATES = {
    "by_volume": "By volume",
    "by_factors": "By factors",
    "by_satake": "Satake",
    "by_satake_less_margin": "Satake - 40 kN",
    "by_tsuruta": "Tsuruta",
}
_Forces = dict[str, float | None]


class BoltKeys(Table):
    name: Name = given("Bolt", default="")
    height_loss: NonNegative = given("Head's height lost", "mm", 0.0)
    width_loss: NonNegative = given("Head's width lost", "mm", 0.0)
    nut_loss: NonNegative = given("Nut's width lost", "mm", 0.0)
    strain: NonNegative | None = given("Released", "microstrain", None)
    measured_force: Positive | None = given("Measured", "kN", None)


class BoltInput(Assessment):
    subject = "Force left in corroded F10T M22 bolts"
    source = "Satake (2015), equations 4.1 to 4.4 and Table 4.1; Tsuruta et al., section 2, with a sign corrected"
    first_force: Positive = given("Force as tightened, N_0", "kN", 225e3)
    bolts: Several[BoltKeys]

    def _forces(self, keys: BoltKeys) -> _Forces:
        bolt = Bolt(height_loss=keys.height_loss, width_loss=keys.width_loss, nut_loss=keys.nut_loss)
        forces: _Forces = dict.fromkeys(_ESTIMATES)
        for rule in "volume", "factors":
            share = if_valid(f"Bolt {keys.name} by {rule}", getattr, bolt, f"share_by_{rule}")
            forces[f"by_{rule}"] = share and share * self.first_force
        if keys.strain is not None:
            require_microstrain(keys.strain)
            forces["by_tsuruta"] = if_valid(f"Bolt {keys.name} by Tsuruta", bolt.force_by_tsuruta, keys.strain)
            force = forces["by_satake"] = if_valid(f"Bolt {keys.name} by Satake", bolt.force_by_satake, keys.strain)
            forces["by_satake_less_margin"] = force and max(force - STRAIN_MARGIN, 0.0)
        return forces

    def _compare(self, sheet: Calculation, forces: list[_Forces]) -> None:
        rows = []
        for key, label in _ESTIMATES.items():
            pairs = [(each[key], bolt.measured_force) for each, bolt in zip(forces, self.bolts, strict=True)]
            if len(errors := [ours - true for ours, true in pairs if ours is not None and true]) > 1:
                high = sum(error > 0 for error in errors)
                rows.append([label, len(errors), high, fmean(errors), stdev(errors), min(errors), max(errors)])
        if rows:
            sheet.part("Estimate less measured force")
            columns = [Q("estimate", "Estimate"), Q("bolts", "Bolts", "", 0), Q("too_high", "Too high", "", 0)]
            columns += [Q(key, key.title(), "kN", 1) for key in ("mean", "deviation", "lowest", "highest")]
            sheet.table("errors", columns, rows)

    def work(self, sheet: Calculation) -> None:
        if not 100e3 <= self.first_force <= 300e3:
            raise InputError(f"first_force: an F10T M22 is tightened to about 225000 N, not {self.first_force:g}")
        bolts = tuple(each.model_copy(update={"name": each.name or str(n)}) for n, each in enumerate(self.bolts, 1))
        tabulate(sheet, bolts)
        forces = []
        for number, bolt in enumerate(bolts):
            with blaming(f"bolts.{number}"):
                forces.append(self._forces(bolt))
        if all(force is None for each in forces for force in each.values()):
            raise InputError("bolts: their losses are beyond every estimate, the widest of which holds to 10 mm")
        sheet.part("Force")
        sheet.say("By volume: N_0 (1 - 0.7 V^2), where V is the share lost of a head 36 mm across and 14 mm high.")
        sheet.say("By factors: N_0 times a factor for each loss, linear between the tests of Table 4.1.")
        if any(bolt.strain is not None for bolt in bolts):
            sheet.say("Satake: k_h k_w strain / 0.146, from equations 4.1 and 4.2. He advises taking 40 kN off it.")
            sheet.say("Tsuruta: (0.174 - 0.025 d_h + 0.0018 d_h^2) (1 - 0.0042 d_s - 0.0013 d_s^2) strain.")
            sheet.notes.append("On a sound head Tsuruta's calibration gives 19 % more than Satake measured.")
        columns = [Q("bolt", "Bolt"), *(Q(key, label, "kN", 1) for key, label in _ESTIMATES.items())]
        rows = [[bolt.name, *each.values(), bolt.measured_force] for bolt, each in zip(bolts, forces, strict=True)]
        sheet.table("bolts", [*columns, Q("measured_force", "Measured", "kN", 1)], rows)
        self._compare(sheet, forces)
        pairs = zip(bolts, forces, strict=True)
        found = [(force, bolt.name, key) for bolt, each in pairs for key, force in each.items() if force is not None]
        force, name, key = min(found)
        sheet.conclusions.append(f"The lowest estimate is {force / 1e3:.0f} kN, for bolt {name} ({_ESTIMATES[key]}).")
        if beyond := [bolt.name for bolt in bolts if all(bolt.name != each[1] for each in found)]:
            sheet.conclusions.append(f"Too corroded for any estimate, and likely to hold less: {', '.join(beyond)}.")
        sheet.notes.append(
            "The estimates from metal loss are not safe ones: on the thesis's 20 real bolts most are too high, some by"
            " over 100 kN. See `corroshell assess bolt real`."
        )
