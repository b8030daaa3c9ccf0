"""Importing the box, the filaments' mechanics, the seeds and the times."""

import math

from simcore.medyan import dialect, quantities
from simcore.medyan.draft import Draft
from simcore.medyan.system_file import SystemFile
from simcore.parameters.geometry import Geometry
from simcore.parameters.schema import Actin


def _geometry(system: SystemFile, draft: Draft) -> Geometry:
    system.entry("BOUNDARYSHAPE")
    for axis in "XYZ":
        system.positive(f"N{axis}")
    shape = {
        "compartments": [system.count(f"N{axis}") for axis in "XYZ"],
        "compartment_nm": [system.positive(f"COMPARTMENTSIZE{axis}") for axis in "XYZ"],
    }
    draft.values |= {f"geometry.{name}": value for name, value in shape.items()}
    return Geometry.model_validate(shape)


def _cylinders(system: SystemFile, draft: Draft) -> int:
    subunit_nm, cylinder_nm = system.positive("MONOMERSIZE"), system.positive("CYLINDERSIZE")
    subunits = round(cylinder_nm / subunit_nm)
    if not math.isclose(subunits * subunit_nm, cylinder_nm, rel_tol=1e-6):
        raise system.entry("CYLINDERSIZE").error(
            f"{cylinder_nm:g} should be a whole number of subunits of {subunit_nm:g} nm"
        )
    draft.values |= {"actin.subunit_nm": subunit_nm, "actin.cylinder_subunits": subunits}
    draft.values["actin.sites_per_cylinder"] = system.count("NUMBINDINGSITES")
    return subunits


def _mechanics(system: SystemFile, draft: Draft) -> None:
    """Both programs give these constants for a full cylinder, whatever its length."""
    system.entry("FSTRETCHINGFFTYPE")
    strength = dialect.excluded_volume_pN_nm3(system, draft)
    cylinder_nm = system.value("CYLINDERSIZE")
    cutoff_nm = system.constant("VOLUMEFFTYPE", "VOLUMECUTOFF", without=2 * cylinder_nm)
    if cutoff_nm < cylinder_nm:
        cutoff_nm = cylinder_nm
        draft.note(
            system.entry("VOLUMECUTOFF"),
            f"raised to CYLINDERSIZE, {cylinder_nm:g}, since a shorter one lets filaments cross",
        )
    if strength and system.word("VOLUMEFFTYPE").lower() == "monomer":
        draft.note(system.entry("VOLUMEFFTYPE"), "simcore uses the integral that `monomer` samples")
    draft.values |= {
        "mechanics.stretching_pN_per_nm": system.positive("FSTRETCHINGK"),
        "mechanics.bending_pN_nm": system.constant("FBENDINGFFTYPE", "FBENDINGK"),
        "mechanics.excluded_volume_pN_nm3": strength,
        "mechanics.excluded_volume_cutoff_nm": cutoff_nm,
    }


def _walls(system: SystemFile, draft: Draft) -> None:
    system.entry("BOUNDARYFFTYPE")
    decay_nm, cutoff_nm = system.positive("BOUNDARYSCREENLENGTH"), system.value("BOUNDARYCUTOFF")
    draft.values["mechanics.wall_pN_nm"] = system.value("BOUNDARYINTERACTIONK")
    draft.values["mechanics.wall_decay_nm"] = decay_nm
    carried_nm = draft.values.get("actin.seed_clearance_nm")
    if carried_nm is None or not math.isclose(
        cutoff_nm, quantities.boundary_cutoff_nm(carried_nm, decay_nm)
    ):
        draft.values["actin.seed_clearance_nm"] = cutoff_nm / quantities.CUTOFFS_PER_CLEARANCE
    if round(cutoff_nm / decay_nm, 6) < quantities.WALL_REACH_DECAYS:
        draft.note(system.entry("BOUNDARYCUTOFF"), "simcore's walls also repel from farther away")
    ratchet_nm = system.constant("DFPOLYMERIZATIONTYPE", "DFPOLYMERIZATIONLEN")
    if ratchet_nm not in (0, system.value("MONOMERSIZE")):
        draft.refuse(system.entry("DFPOLYMERIZATIONLEN"), "a ratchet length other than MONOMERSIZE")
    draft.values["ratchet"] = ratchet_nm > 0


def _seeds(system: SystemFile, draft: Draft, geometry: Geometry, cylinder_subunits: int) -> None:
    count = system.count("NUMFILAMENTS") if "NUMFILAMENTS" in system else 0
    if count and "FILAMENTFILE" in system:
        draft.refuse(system.entry("NUMFILAMENTS"), "random seeds beside those of a FILAMENTFILE")
    draft.set_amount("actin.filaments_uM", geometry, Actin().filaments_uM, count)
    if "FILAMENTLENGTH" in system or count:
        cylinders = system.count("FILAMENTLENGTH")
        carried = draft.values.get("actin.seed_subunits")
        if carried is None or quantities.seed_cylinders(carried, cylinder_subunits) != cylinders:
            draft.values["actin.seed_subunits"] = max(1, cylinders) * cylinder_subunits


def _whole_multiple(system: SystemFile, draft: Draft, key: str, unit_s: float) -> float:
    given_s = system.positive(key)
    rounded_s = float(f"{max(1, math.ceil(given_s / unit_s - 1e-6)) * unit_s:.12g}")
    if not math.isclose(rounded_s, given_s):
        draft.note(system.entry(key), f"raised to {rounded_s:g}, a multiple of {unit_s:g} s")
    return rounded_s


def _times(system: SystemFile, draft: Draft) -> None:
    timed = "RUNTIME" in system and system.value("RUNTIME") > 0
    if not timed and "RUNSTEPS" in system:
        raise system.entry("RUNSTEPS").error(
            "simcore cannot simulate a count of events; give RUNTIME, SNAPSHOTTIME and "
            "MINIMIZATIONTIME"
        )
    cycle_s = system.positive("MINIMIZATIONTIME")
    sample_s = _whole_multiple(system, draft, "SNAPSHOTTIME", cycle_s)
    draft.values |= {"cycle_s": cycle_s, "sample_interval_s": sample_s}
    draft.values.setdefault("snapshot_interval_s", sample_s)
    draft.values["duration_s"] = _whole_multiple(system, draft, "RUNTIME", sample_s)
    if "GRADIENTTOLERANCE" in system:
        draft.values["minimizer.tolerance_pN"] = system.positive("GRADIENTTOLERANCE")


def import_frame(system: SystemFile, draft: Draft) -> None:
    geometry, cylinder_subunits = _geometry(system, draft), _cylinders(system, draft)
    _mechanics(system, draft)
    _walls(system, draft)
    _seeds(system, draft, geometry, cylinder_subunits)
    _times(system, draft)
