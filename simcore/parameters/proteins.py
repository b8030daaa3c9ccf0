"""The keys of the library's proteins. docs/chemistry.md gives the source of each default."""

from simcore.parameters.fields import NonNegative, Positive, Real, Section, key


class Protein(Section):
    concentration_uM: NonNegative = key(0.0, "Free and bound; above 0, the protein is switched on.")
    release_s: NonNegative = key(0.0, "When it enters the box.")
    stays_on: bool = key(
        False, "With `initial.run`, keep its reactions at a concentration of 0, as after a washout."
    )


class DiffusingProtein(Protein):
    diffusion_nm2_per_s: NonNegative = key(2e7, "Diffusion coefficient when free (assumed).")


class CappingProtein(DiffusingProtein):
    on_per_uM_s: Positive = key(3.5, "It caps a plus end.")
    off_per_s: Positive = key(5e-4, "It leaves the end.")


class Formin(DiffusingProtein):
    on_per_uM_s: Positive = key(29.1, "It binds a plus end.")
    off_per_s: Positive = key(5e-4, "It leaves the end.")
    gating: NonNegative = key(0.95, "Its end's growth and shrinkage, against a bare plus end's.")
    profilin_actin_per_uM_s: NonNegative = key(66.0, "Profilin-actin joins its end.")
    nucleation_per_uM2_s: NonNegative = key(2e-4, "It makes a filament from two G^T.")


class Profilin(DiffusingProtein):
    on_per_uM_s: Positive = key(45.0, "It binds G^T, and G^D (assumed).")
    off_T_per_s: Positive = key(10.0, "It leaves G^T.")
    off_D_per_s: Positive = key(200.0, "It leaves G^D.")
    adp_release_per_s: NonNegative = key(24.0, "ADP leaves profilin-actin, and ATP then binds.")
    plus_end_per_uM_s: NonNegative = key(11.0, "Profilin-actin joins a bare plus end.")


class Arp23(DiffusingProtein):
    branching_per_uM2_s: NonNegative = key(
        4.2e-3, "Active Arp2/3 and a monomer start a branch, for each subunit of a mother."
    )
    branching_kT: Real = key(-10.0, "ΔG⁰ of that, at 1 µM (assumed).")
    debranching_per_s: NonNegative = key(0.003, "An unloaded branch lets go (assumed).")
    debranching_uses_atp: bool = key(False, "The two ATP of Arp2/3 pay for its letting go.")
    slip_length_nm: NonNegative = key(1.0, "Length in the slip law of debranching (assumed).")
    angle_deg: Positive = key(77.0, "Angle between mother and daughter.", lt=180)
    bending_pN_nm: NonNegative = key(76.0, "Stiffness of that angle, for each square radian.")
    near_wall_nm: Positive | None = key(
        None, "It branches only this close to a wall, as under a membrane; null for anywhere."
    )


class Cofilin(DiffusingProtein):
    on_per_uM_s: Positive = key(0.0085, "It binds an F^D subunit.")
    off_per_s: Positive = key(0.005, "It leaves the subunit.")
    severing_per_s: NonNegative = key(0.012, "The filament breaks beside one bound cofilin.")
    severing_kT: Real | None = key(
        None, "ΔG⁰ of a cut that leaves cofilin on the new minus end; null for a bare end."
    )
    minus_end_off_per_s: NonNegative = key(
        1.0, "A subunit that holds it leaves a minus end (assumed)."
    )


class Latrunculin(Protein):
    on_per_uM_s: Positive = key(1.0, "It binds a monomer (assumed).")
    kd_T_uM: Positive = key(0.1, "Dissociation constant for G^T.")
    kd_Pi_uM: Positive = key(0.4, "Dissociation constant for G^Pi.")
    kd_D_uM: Positive = key(4.7, "Dissociation constant for G^D.")


class Proteins(Section):
    capping_protein: CappingProtein = CappingProtein()
    formin: Formin = Formin()
    profilin: Profilin = Profilin()
    arp23: Arp23 = Arp23()
    cofilin: Cofilin = Cofilin()
    latrunculin: Latrunculin = Latrunculin()
