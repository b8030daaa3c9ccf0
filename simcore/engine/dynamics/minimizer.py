"""The paper's dynamics: lower the energy until no force component exceeds the tolerance.

A region that holds a filament above the tolerance first takes up to `whole_network_steps` steps
that move all its filaments, so that its soft modes creep against the drag. After them only the
filaments above the tolerance move, and each neighbour that they push above it. Regions are about
1 µm³, so a large box creeps as a small one does.
"""

from numpy.random import Generator

from simcore.engine.compiled import stopwatch
from simcore.engine.compiled.jit import inlined, kernel
from simcore.engine.dynamics.descent import descend
from simcore.engine.dynamics.interface import move_beads
from simcore.engine.dynamics.lbfgs import Minimizer
from simcore.engine.mechanics.cluster import empty_cluster, set_all_moving, set_moving
from simcore.engine.mechanics.freezing import renew_frozen_contacts
from simcore.engine.mechanics.packing import force_on
from simcore.engine.mechanics.workspace import Cluster, Workspace
from simcore.engine.outcomes import DONE, NEEDS_CONTACTS
from simcore.engine.records import Array, Record
from simcore.engine.world import Network, World


@inlined
def _begin(constants: Record, cluster: Cluster) -> None:
    for member in cluster.members:
        member.steps = 0
    for region in cluster.regions:
        region.broad_steps_left = constants.whole_network_steps


@inlined
def _any_is_stressed(
    constants: Record, network: Network, work: Workspace, filaments: Array
) -> bool:
    for index in filaments:
        if force_on(network, work.forces, work.cluster, index) > constants.tolerance_pN:
            return True
    return False


@kernel
def _relax_broadly(constants: Record, network: Network, work: Workspace, totals: Record) -> bool:
    """Take the first steps of each stressed region. False if there were none to take."""
    forces, cluster, has_worked = work.forces, work.cluster, False
    for region in cluster.regions:
        filaments = cluster.by_region[region.start : region.stop]
        if region.broad_steps_left > 0 and _any_is_stressed(constants, network, work, filaments):
            empty_cluster(cluster)
            set_all_moving(network, forces, cluster, filaments)
            region.broad_steps_left = descend(
                constants, network, work, totals, region.broad_steps_left, False
            )
            has_worked = True
            for index in filaments:  # They will be asked for, and are in the cache now.
                force_on(network, forces, cluster, index)
        else:
            region.broad_steps_left = 0
    return has_worked


@kernel
def _relax_locally(constants: Record, network: Network, work: Workspace, totals: Record) -> bool:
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
                and force_on(network, forces, cluster, index) > constants.tolerance_pN
            ):
                set_moving(network, forces, cluster, index)
                steps = max(steps, cluster.members[index].steps)
        if cluster.status.moving > 0:
            descend(constants, network, work, totals, constants.max_steps - steps, True)
            has_worked = True
    return has_worked


@kernel
def _largest_force_pN(network: Network, work: Workspace) -> float:
    """Of the full force's components. This goes through memory in order, as regions do not."""
    largest_pN = 0.0
    for index in range(len(network.filaments)):
        largest_pN = max(largest_pN, force_on(network, work.forces, work.cluster, index))
    return largest_pN


@move_beads.register(Minimizer)
def _minimize(
    solver: Minimizer, world: World, work: Workspace, rng: Generator, spent_ns: Array
) -> int:
    """Renewing the frozen contacts may stress a filament again, so it goes round until none is."""
    constants, network, totals = world.constants, world.network, world.books.totals
    if not solver.status.is_under_way:
        _begin(constants, work.cluster)
    solver.status.is_under_way = True
    while not work.cluster.status.travelled_far:
        has_worked = _relax_broadly(constants, network, work, totals)
        stopwatch.lap(spent_ns, stopwatch.WHOLE_NETWORK_STEPS)
        totals.residual_pN = _largest_force_pN(network, work)
        if totals.residual_pN > constants.tolerance_pN:
            has_worked |= _relax_locally(constants, network, work, totals)
        stopwatch.lap(spent_ns, stopwatch.LOCAL_STEPS)
        if not has_worked:
            solver.status.is_under_way = False
            totals.unconverged += totals.residual_pN > constants.tolerance_pN
            return DONE
        renew_frozen_contacts(constants, network, work.forces, work.cluster.members)
        stopwatch.lap(spent_ns, stopwatch.FROZEN_CONTACTS)
    return NEEDS_CONTACTS
