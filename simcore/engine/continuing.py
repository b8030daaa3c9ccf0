"""Starting from another run's last state, with other parameters."""

from dataclasses import replace
from typing import Any

import numpy as np

from simcore.engine.feedback import set_rates, unloaded_off_rate
from simcore.engine.model.compiling import compile_model, declared_chemistry
from simcore.engine.model.links import free_name
from simcore.engine.model.tables import Family, Model
from simcore.engine.names import NONE
from simcore.engine.numbering import number_tables
from simcore.engine.phases import model_at
from simcore.engine.records import SPRING, Array, Records, records
from simcore.engine.reversible.links import fix_spring
from simcore.engine.space.cutting import uniform_places
from simcore.engine.space.walls import coordinates_in, depths_nm, new_walls
from simcore.engine.start import fresh_state
from simcore.engine.state import KEPT_LINK_FIELDS, LINK, State, in_terms_of, with_present_links
from simcore.errors import InputError
from simcore.parameters.schema import Parameters

_MOST_DECAY_LENGTHS_BEYOND = 2.0


def with_rates_of(model: Model, links: Records) -> Records:
    """The links with the new model's rates and stiffness, at each one's last tension."""
    tables, springs = number_tables(model), records(SPRING, len(links))
    for name in KEPT_LINK_FIELDS:
        springs[name] = links[name]
    for spring in springs:
        kind = tables.kinds[spring.kind]
        spring.unloaded_off_per_s = unloaded_off_rate(kind, spring.heads)
        felt_pN = max(0.0, spring.tension_pN) if model.parameters.feedback else 0.0
        if model.parameters.is_consistent:
            fix_spring(kind, spring)
        else:
            set_rates(tables.constants, kind, spring, felt_pN, (0.0, 0.0))
    links = links.copy()
    for name in KEPT_LINK_FIELDS:
        links[name] = springs[name]
    return links


def _require_same_structure(parameters: Parameters, earlier: Parameters) -> None:
    fixed = {
        "geometry": ("compartments", "compartment_nm", "shape", "periodic"),
        "actin": ("subunit_nm", "cylinder_subunits", "sites_per_cylinder"),
    }
    # These only describe t = 0, so a new value would be ignored without a word.
    fixed["actin"] += ("g_atp_uM", "g_adp_pi_uM", "g_adp_uM", "filaments_uM", "seed_subunits")
    if earlier.geometry.is_round:  # Its solution has the shape of its wall.
        fixed["geometry"] += ("diameter_nm", "wall_inset_nm")
    for section, names in fixed.items():
        for name in names:
            now, then = (getattr(getattr(each, section), name) for each in (parameters, earlier))
            if now != then:
                raise InputError(
                    f"{section}.{name} = {now} differs from {then} in initial.run, whose box and "
                    "actin carry over; leave that key as it was"
                )


def _walls_going_on(parameters: Parameters, last: State) -> dict[str, Any]:
    """Elastic plates begin as far from their places as they had yielded."""
    if not (last.walls and parameters.has_elastic_plates):
        return {}
    yields = new_walls(compile_model(parameters)).yields
    return {"yielded_nm": (last.walls["yielded_nm"] * yields).tolist()}


def _require_beads_inside(parameters: Parameters, earlier: Parameters, last: State) -> None:
    """A loaded tip presses a little past a soft wall, but a moved wall may not cut any deeper."""

    def decay_lengths_beyond(model: Parameters, walls: dict[str, Any]) -> Array:
        at_nm = coordinates_in(model, walls)
        depth_nm = depths_nm(model.geometry, at_nm, last.filaments.beads_nm)
        return -depth_nm / model.mechanics.wall_decay_nm

    depth = decay_lengths_beyond(parameters, _walls_going_on(parameters, last))
    before = decay_lengths_beyond(earlier, last.walls)
    outside = depth > np.maximum(before + 1e-9, _MOST_DECAY_LENGTHS_BEYOND)
    if outside.any() and parameters.mechanics.wall_pN_nm > 0:
        raise InputError(
            f"{outside.sum()} beads of initial.run lie outside the walls, by up to "
            f"{depth.max() * parameters.mechanics.wall_decay_nm:.1f} nm, with "
            f"geometry.wall_inset_nm = {parameters.geometry.wall_inset_nm:g} and "
            f"mechanics.wall_decay_nm = {parameters.mechanics.wall_decay_nm:g}; that run had "
            f"{earlier.geometry.wall_inset_nm:g} and {earlier.mechanics.wall_decay_nm:g}"
        )


def _require_same_make_up(model: Model, before: Model, last: State) -> None:
    """A species may go only if it takes nothing else with it, and may not become another."""
    now, then = (declared_chemistry(each.parameters).species for each in (model, before))
    for name, old in then.items():
        new = now.get(name)
        if new is not None and (new.place, sorted(new.holds)) != (old.place, sorted(old.holds)):
            raise InputError(
                f"species.{name} has another place or holds other species in initial.run"
            )
        if old.holds and name not in model.species and len(last.molecules.get(name, ())):
            raise InputError(f"initial.run holds {name}, which this model does not have")


def _footing(model: Model, name: str) -> tuple[Any, ...]:
    tether = model.parameters.tethers.get(name)
    keys = ("plate", "density_per_um2", "height_nm")
    return type(tether), *(getattr(tether, key, None) for key in keys)


def _on_their_feet(model: Model, before: Model, links: Records) -> Records:
    """Feet are numbered through all lawns, of which some may have come or gone."""
    now, then, links = number_tables(model), number_tables(before), links.copy()
    for link in links:
        if link["foot"] != NONE:
            old_kind = then.kinds[before.kinds.index(model.kinds[link["kind"]])]
            link["foot"] += now.kinds[link["kind"]].first_foot - old_kind.first_foot
            if model.parameters.is_consistent:
                link["point_nm"] = now.vessel.feet[link["foot"]].head_nm
    return links


def _kept_links(model: Model, before: Model, last: State) -> Records:
    """Every branch, and of each protein in solution as many as there is protein for.

    Tethers stay while their kind stands as it did, but loads are attached anew.
    """
    kept = [np.zeros(0, LINK)]
    for index, kind in enumerate(before.rows.kinds):
        links = last.links[last.links["kind"] == index]
        if kind.family == Family.BRANCHES:
            kept.append(links)
        elif kind.is_tether:
            if kind.family != Family.LOADS and _footing(model, kind.name) == _footing(
                before, kind.name
            ):
                kept.append(links)
        elif type(model.parameters.kinds.get(kind.name)) is type(
            before.parameters.kinds[kind.name]
        ):
            kept.append(links[: model.species[free_name(kind.name)].copies])
    return np.concatenate(kept, dtype=LINK)


def _wanted_free(model: Model, before: Model, last: State, links: Records) -> dict[str, int]:
    """For each free species, what it has now and what the change of its amount adds."""
    wanted = {}
    for name in model.solution:
        had = len(last.molecules.get(name, ())) + last.unreleased.get(name, 0)
        given = before.species[name].copies if name in before.species else 0
        wanted[name] = had + model.species[name].copies - given
    kept = [last.legend.kinds[kind] for kind in links["kind"]]
    for kind in model.parameters.kinds:
        wanted[free_name(kind)] = model.species[free_name(kind)].copies - kept.count(kind)
    for name, count in wanted.items():
        if count < min(last.unreleased.get(name, 0), 0):
            raise InputError(
                f"the lower concentration of {name} would take {-count} more molecules than "
                "initial.run has free; the others are bound"
            )
    return wanted


def continued_state(parameters: Parameters, seed: int, earlier: Parameters, last: State) -> State:
    """Another run's last state, with empty books and with the new amounts of protein.

    A surplus is taken from the free molecules first; a shortfall enters at its release time.
    """
    before = model_at(earlier, last.totals["cycle"] * earlier.cycle_s)
    _require_same_structure(parameters, before.parameters)
    _require_beads_inside(parameters, before.parameters, last)
    model, rng = compile_model(parameters), np.random.default_rng(seed)
    last = in_terms_of(before, with_present_links(last))
    _require_same_make_up(model, before, last)
    links, molecules, unreleased = _kept_links(model, before, last), {}, {}
    for name, wanted in _wanted_free(model, before, last, links).items():
        pool = last.molecules.get(name, np.zeros(0, np.uint32))
        if len(pool) > wanted:
            # Motors are listed by compartment, so the first ones would be no fair sample.
            pool = rng.permutation(pool)[: max(wanted, 0)]
        if model.species[name].is_well_mixed:
            pool = 0 * pool
        elif len(pool) and before.species[name].is_well_mixed:
            pool = uniform_places(parameters.geometry, len(pool), rng)
        molecules[name], unreleased[name] = pool, wanted - len(pool)
    blank = fresh_state(model, seed, last.filaments)
    state = replace(
        blank, links=links, legend=last.legend, molecules=molecules, unreleased=unreleased
    )
    state = in_terms_of(model, state)
    links = with_rates_of(model, _on_their_feet(model, before, state.links))
    return replace(state, links=links, walls=_walls_going_on(parameters, last))
