"""Step 4 of a cycle: tensions set the springs' rates and the motors' stiffness."""

from simcore.engine.chemistry.draws import sum_leaves
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Array, dot
from simcore.engine.force_laws import bound_heads, catch_factor, slip_factor, stall_factor
from simcore.engine.mechanics.springs import spring_energy, spring_span
from simcore.engine.records import Record
from simcore.engine.sites import tangent
from simcore.engine.world import World


@inlined
def total_rate(spring: Record) -> float:
    return float(spring.off_per_s + spring.walk_per_s[0] + spring.walk_per_s[1])


@inlined
def set_rates(
    constants: Record,
    kind: Record,
    spring: Record,
    tension_pN: float,
    loads_pN: tuple[float, float],
) -> None:
    """`loads_pN` are the parts of the tension that oppose the walking of each leg."""
    if kind.is_motor:
        heads = bound_heads(spring.heads, kind.duty_ratio, kind.recruitment_per_pN, tension_pN)
        spring.stiffness_pN_per_nm = kind.stiffness_pN_per_nm * heads
        factor = catch_factor(tension_pN, heads, kind.catch_force_pN, kind.catch_floor)
        for leg in range(2):
            stall = stall_factor(loads_pN[leg], kind.stall_force_pN, kind.stall_curvature)
            spring.walk_per_s[leg] = kind.walk_per_s * stall
    else:
        spring.stiffness_pN_per_nm = kind.stiffness_pN_per_nm
        factor = slip_factor(tension_pN, kind.slip_length_nm, constants.kT_pN_nm)
        spring.walk_per_s[0] = spring.walk_per_s[1] = 0.0
    spring.off_per_s = spring.unloaded_off_per_s * factor


@kernel
def respond_to_forces(world: World, lengths_nm: Array) -> None:
    constants, network, tree = world.constants, world.network, world.sampler.spring_rates
    change_pN_nm = 0.0
    for index in range(network.census.springs):
        spring = network.springs[index]
        kind = world.kinds[spring.kind]
        length_nm, stiffness_before = lengths_nm[index], spring.stiffness_pN_per_nm
        spring.tension_pN = spring.stiffness_pN_per_nm * (length_nm - spring.rest_nm)
        felt_pN = max(0.0, spring.tension_pN) if constants.feedback else 0.0
        loads_pN = (0.0, 0.0)
        if kind.is_motor and felt_pN > 0:
            span_nm = spring_span(network, spring)[1]
            loads_pN = (
                felt_pN * max(0.0, -dot(span_nm, tangent(network, spring.slot[0])) / length_nm),
                felt_pN * max(0.0, dot(span_nm, tangent(network, spring.slot[1])) / length_nm),
            )
        before_pN_nm = spring_energy(spring, length_nm)
        set_rates(constants, kind, spring, felt_pN, loads_pN)
        change_pN_nm += spring_energy(spring, length_nm) - before_pN_nm
        spring.altered = spring.stiffness_pN_per_nm != stiffness_before
        tree[len(tree) // 2 + index] = total_rate(spring)
    sum_leaves(tree, network.census.springs)
    world.books.totals.pending_stiffness_kT += change_pN_nm / constants.kT_pN_nm
