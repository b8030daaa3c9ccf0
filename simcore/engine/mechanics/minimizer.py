"""Step 3 of a cycle: lower the energy until no force component exceeds the tolerance.

A few steps move the whole network, so that its soft modes creep against the drag in every cycle.
After them only the filaments above the tolerance move, and each neighbour that they push above
it. A large box takes both kinds of step by regions of 1 µm³, and so creeps as a small one does.
"""

from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.compiled.vectors import Array, signed
from simcore.engine.mechanics.cluster import empty_cluster, set_moving
from simcore.engine.mechanics.freezing import renew_drifters
from simcore.engine.mechanics.lbfgs import (
    add_rows,
    inner_product,
    propose_step,
    remember_step,
)
from simcore.engine.mechanics.packing import largest_component, pack_gradient
from simcore.engine.mechanics.preconditioner import factorize
from simcore.engine.mechanics.prefetching import outgrows_caches, prefetch_live_terms
from simcore.engine.mechanics.stepping import limit_step, search_line
from simcore.engine.mechanics.workspace import Cluster, Forces, Workspace
from simcore.engine.records import Record
from simcore.engine.world import Network

_STEPS_PER_FACTOR = 4


@kernel
def _force_on(network: Network, forces: Forces, cluster: Cluster, index: int) -> float:
    """The largest component on one filament, in pN."""
    member = cluster.members[index]
    if not member.force_is_known:
        member.force_pN = largest_component(forces, network.filaments[index])
        member.force_is_known = True
    return float(member.force_pN)


@inlined
def _pack_forces(network: Network, work: Workspace, first: int) -> float:
    """Pack the moving filaments from `first` on; returns their largest force component."""
    cluster, largest_pN = work.cluster, 0.0
    for index in cluster.moving[first : cluster.status.moving]:
        filament, member = network.filaments[index], cluster.members[index]
        member.force_pN = pack_gradient(work.forces, filament, member, work.solver.gradient_pN)
        member.force_is_known, largest_pN = True, max(largest_pN, member.force_pN)
    return largest_pN


@inlined
def _take_in_neighbours(
    constants: Record, network: Network, forces: Forces, cluster: Cluster
) -> bool:
    """Set moving each bordering filament above the tolerance; True if there was one."""
    before, place = cluster.status.moving, 0
    while place < cluster.status.bordering:
        index = signed(cluster.bordering[place])
        if not cluster.members[index].moving and (
            _force_on(network, forces, cluster, index) > constants.tolerance_pN
        ):
            set_moving(network, forces, cluster, index)
        place += 1
    return bool(cluster.status.moving > before)


@inlined
def _has_travelled_far(constants: Record, cluster: Cluster) -> bool:
    """Whether another step could bring a filament to one that is not among its contacts."""
    farthest_nm = 0.0
    for index in cluster.moving[: cluster.status.moving]:
        farthest_nm = max(farthest_nm, cluster.members[index].travel_nm)
    return bool(farthest_nm > constants.safe_travel_nm)


@kernel
def _relax_cluster(
    constants: Record,
    network: Network,
    work: Workspace,
    totals: Record,
    steps_left: int,
    may_grow: bool,
) -> int:
    """Step a cluster that is above the tolerance.

    Returns 0, or the steps left if it stops because contacts have to be chosen anew.
    """
    forces, cluster, solver = work.forces, work.cluster, work.solver
    status, taken, is_stressed = cluster.status, 1.0, True
    remembered = rows = packed = 0
    if outgrows_caches(network):
        prefetch_live_terms(network, forces, cluster)
    for step in range(steps_left):
        has_grown = may_grow and _take_in_neighbours(constants, network, forces, cluster)
        if not (has_grown or is_stressed):
            break
        if _has_travelled_far(constants, cluster):
            status.travelled_far = True
            return steps_left - step
        if renew_drifters(constants, network, forces, cluster):
            packed = 0
        if packed < status.moving:
            add_rows(solver, rows, status.rows, remembered)
            _pack_forces(network, work, packed)
            rows, packed = status.rows, status.moving
        if has_grown or taken < 1 or step % _STEPS_PER_FACTOR == 0:
            factorize(constants, network, forces, cluster, solver.factor)
        propose_step(solver, rows, remembered)
        totals.touching_steps += limit_step(constants, network, forces, cluster, solver.step_nm)
        totals.minimizer_steps += 1

        slope_pN_nm, taken = inner_product(solver.gradient_pN, solver.step_nm, rows), 0.0
        if slope_pN_nm < 0:
            taken = search_line(constants, network, forces, cluster, solver.step_nm, slope_pN_nm)
        for index in cluster.bordering[: status.bordering]:
            cluster.members[index].force_is_known = False
        is_stressed = _pack_forces(network, work, 0) > constants.tolerance_pN
        if taken == 0 and remembered == 0:
            for index in cluster.moving[: status.moving]:
                cluster.members[index].steps = constants.max_steps
            break
        if step + 1 < steps_left and (is_stressed or may_grow):
            remembered = remember_step(solver, rows, taken, remembered)
    return 0


@inlined
def begin_minimizing(constants: Record, cluster: Cluster) -> None:
    for member in cluster.members:
        member.steps = 0
    for region in cluster.regions:
        region.broad_steps_left = constants.whole_network_steps


@inlined
def _any_is_stressed(
    constants: Record, network: Network, work: Workspace, filaments: Array
) -> bool:
    for index in filaments:
        if _force_on(network, work.forces, work.cluster, index) > constants.tolerance_pN:
            return True
    return False


@kernel
def relax_broadly(constants: Record, network: Network, work: Workspace, totals: Record) -> bool:
    """Take the first steps of each stressed region. False if there were none to take."""
    forces, cluster, has_worked = work.forces, work.cluster, False
    for region in cluster.regions:
        filaments = cluster.by_region[region.start : region.stop]
        if region.broad_steps_left > 0 and _any_is_stressed(constants, network, work, filaments):
            empty_cluster(cluster)
            for index in filaments:
                set_moving(network, forces, cluster, index)
            region.broad_steps_left = _relax_cluster(
                constants, network, work, totals, region.broad_steps_left, False
            )
            has_worked = True
        else:
            region.broad_steps_left = 0
    return has_worked


@kernel
def relax_locally(constants: Record, network: Network, work: Workspace, totals: Record) -> bool:
    """Relax the stressed filaments of each region. False if there were none."""
    forces, cluster, has_worked = work.forces, work.cluster, False
    for region in cluster.regions:
        if region.broad_steps_left > 0:
            continue
        empty_cluster(cluster)
        steps = 0
        for index in cluster.by_region[region.start : region.stop]:
            if (
                cluster.members[index].steps < constants.max_steps
                and _force_on(network, forces, cluster, index) > constants.tolerance_pN
            ):
                set_moving(network, forces, cluster, index)
                steps = max(steps, cluster.members[index].steps)
        if cluster.status.moving > 0:
            _relax_cluster(constants, network, work, totals, constants.max_steps - steps, True)
            has_worked = True
    return has_worked


@kernel
def largest_force(network: Network, forces: Forces, cluster: Cluster) -> float:
    """The largest component of the full force on any bead, in pN."""
    largest_pN = 0.0
    for index in range(len(network.filaments)):
        largest_pN = max(largest_pN, _force_on(network, forces, cluster, index))
    return largest_pN
