"""Statistics of a group that need only each run's totals over a span."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from simcore.analysis.balance import atp_balance, atp_used, walking_kT
from simcore.analysis.group import Group
from simcore.analysis.processes import (
    BIRTHS_AND_DEATHS_TOGETHER,
    births_and_deaths,
    reactions_by_process,
)
from simcore.analysis.rates import RATE_SIGNS, Floats, ratio
from simcore.analysis.resampling import Estimate
from simcore.analysis.structure import PATTERNS
from simcore.engine.names import F_ACTIN

Changes = Mapping[str, pd.DataFrame]  # for each span: a row for each run, a column as in a ledger
_FROM_OUTSIDE = {"work": "work_kT", "supplied": "dG_supplied"}  # estimated only where there is any


def total_draws(group: Group, changes: Changes, runs: pd.DataFrame) -> dict[str, Floats]:
    """The draws of each statistic. A ratio is that of the sums over replicates."""

    def mean(values: "pd.Series[float]") -> Floats:
        return np.asarray(group.weights @ values.to_numpy(float) / len(values))

    def share(span: str, part: str, whole: str) -> Floats:
        return ratio(mean(changes[span][part]), mean(changes[span][whole]))

    steady, first, last = (changes[span] for span in ("steady", "first_quarter", "last_quarter"))
    chem_kT, stress_kT = -mean(steady["dG_chem"]), mean(steady["dG_stress"])
    built_kT = stress_kT - mean(steady["dG_unbinding_release"])
    early, late = (
        share(span, "dG_mech_dissipated", "dG_dissipated")
        for span in ("first_quarter", "last_quarter")
    )
    rise = ratio(mean(last["dG_dissipated"]), mean(first["dG_dissipated"])) - 1
    diffusion_kT_per_s = ratio(-mean(steady["dG_rxn_diffusion"]), mean(steady["time_s"])) + 0.0
    filaments = mean(steady["mean_n_filaments"])
    subunits = sum(mean(steady[f"mean_n_{name}"]) for name in F_ACTIN)
    return {
        "efficiency": ratio(stress_kT, chem_kT),
        "efficiency_without_unbinding": ratio(built_kT, chem_kT),
        "efficiency_without_unbinding_or_stiffness": ratio(
            built_kT - mean(steady["dG_stiffness_update"]), chem_kT
        ),
        **{
            f"{name}_mean_kT_per_s": ratio(
                sign * mean(steady[f"dG_{name}"]), mean(steady["time_s"])
            )
            for name, sign in RATE_SIGNS.items()
        },
        **{
            f"{name}_mean_kT_per_s": ratio(mean(steady[column]), mean(steady["time_s"]))
            for name, column in _FROM_OUTSIDE.items()
            if column in steady and steady[column].any()
        },
        "diffusion_mean_kT_per_s": diffusion_kT_per_s,
        "reactions_dissipated_mean_kT_per_s": ratio(
            -mean(steady["dG_chem_dissipated"]), mean(steady["time_s"])
        )
        - diffusion_kT_per_s,
        "dissipated_rise_percent": 100 * rise,
        "mech_percent": 100 * share("steady", "dG_mech", "dG_chem"),
        "walk_percent": 100 * ratio(mean(walking_kT(steady)), mean(steady["dG_chem"])),
        "diffusion_percent": 100 * share("steady", "dG_rxn_diffusion", "dG_chem"),
        "mech_share_rise_points": 100 * (late - early),
        "radius_nm": mean(steady["mean_radius_nm"]),
        "radius_rise_nm": mean(last["mean_radius_nm"] - first["mean_radius_nm"]),
        **{name: mean(runs[name]) for name in PATTERNS},
        "filaments_mean": filaments,
        "branches_mean": mean(steady["mean_n_branches"]),
        "filament_length_mean_nm": ratio(subunits, filaments) * group.parameters.actin.subunit_nm,
        "bound_linkers": mean(steady["mean_bound_linkers"]),
    }


def reaction_shares(group: Group, changes: Changes) -> pd.DataFrame:
    """Each reaction's part of ΔG⁺_chem. One that raises the free energy has a negative share."""
    parts, reactions = [], group.model.accounts
    for span in ("whole", "steady"):
        total = changes[span].sum()
        released_kT = -total[[f"dG_rxn_{name}" for name in reactions]].to_numpy()
        events = total[[f"events_{name}" for name in reactions]].to_numpy()
        columns = {
            "span": span,
            "reaction": reactions,
            "share": ratio(released_kT, -total["dG_chem"]),
            "rate_kT_per_s": ratio(released_kT, total["time_s"]),
            "events_per_s": ratio(events, total["time_s"]),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts)


def process_costs(group: Group, changes: Changes) -> pd.DataFrame:
    """What each process releases after the transient. Births and deaths also get a subtotal."""
    steady, processes = changes["steady"], reactions_by_process(group.model)
    if turnover := births_and_deaths(group.model):
        processes[BIRTHS_AND_DEATHS_TOGETHER] = turnover
    rows = []
    for process, reactions in processes.items():
        released_kT = -steady[[f"dG_rxn_{name}" for name in reactions]].to_numpy().sum(axis=1)
        draws = ratio(group.weights @ released_kT, steady["time_s"].sum()) + 0.0
        ci_low, ci_high = Estimate.from_draws(draws, len(steady)).interval
        rows.append(
            {
                "process": process,
                "is_subtotal": process == BIRTHS_AND_DEATHS_TOGETHER,
                "share": float(ratio(released_kT.sum(), -steady["dG_chem"].sum())),
                **{"rate_kT_per_s": draws[0], "ci_low": ci_low, "ci_high": ci_high},
            }
        )
    return pd.DataFrame(rows)


def species_counts(changes: Changes) -> pd.DataFrame:
    """The mean of each of the ledger's counts of a species, after the transient."""
    means = changes["steady"].filter(regex="^mean_n_(?!(filaments|branches)$)").mean()
    names = [name.removeprefix("mean_n_") for name in means.index]
    return pd.DataFrame({"species": names, "mean_count": means.to_numpy()})


def balance(group: Group, changes: Changes) -> pd.DataFrame:
    """The mean rate of each term of ΔG⁺_chem after the transient."""
    total = {str(name): float(value) for name, value in changes["steady"].sum().items()}
    terms_kT = atp_balance(total, group.parameters)
    terms_kT["unexplained"] = -total["dG_chem"] - sum(terms_kT.values())
    terms_kT["chem"] = -total["dG_chem"]
    amounts = {"atp_per_s": atp_used(total, group.parameters)}
    amounts |= {f"{name}_kT_per_s": value for name, value in terms_kT.items()}
    return pd.DataFrame(
        [{name: float(ratio(value, total["time_s"])) for name, value in amounts.items()}]
    )
