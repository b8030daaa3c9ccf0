#!/bin/bash
# Writes folder.tar.xz beside itself. `python` has to import simcore 1.1.0 (commit e104b41).
# It is an archive because Snakemake goes by the files' times, which git does not keep.
set -euo pipefail
archive=$(realpath "$(dirname "$0")")/folder.tar.xz
cd "$(mktemp -d)"
python -m simcore init .

small='geometry.compartments: [1, 1, 1], actin.g_atp_uM: 6, actin.g_adp_uM: 2'
study() {
  cat <<END
study: $1
replicates: 1
arms: [feedback]
meanfield: {max_replicates: 0}
analysis: {transient_s: 1}
END
}

# A finished study of both dynamics and both thermodynamics under a protocol, and its archive.
{ study methods; cat <<END; } > methods.yaml
sweep:
  - {parameter: dynamics.kind, levels: {M: minimize, B: brownian}}
  - {parameter: thermodynamics, levels: {P: paper, C: consistent}}
model: {duration_s: 12, snapshot_interval_s: 6, $small,
  motors.myosin.release_s: 2, linkers.alpha_actinin.release_s: 2,
  protocol: [{at_s: 4, set: {chemostat.atp_uM: 500}},
             {at_s: 6, over_s: 2, set: {geometry.wall_inset_nm: 60}}]}
END
python -m snakemake results/methods/{design.json,summary.csv} --cores 1 --configfile methods.yaml
python -m simcore archive methods

# A finished study with a library protein, which names neither its dynamics nor its thermodynamics.
{ study unnamed; cat <<END; } > unnamed.yaml
sweep: []
model: {duration_s: 12, snapshot_interval_s: 6, $small, proteins.cofilin.concentration_uM: 1}
END
python -m snakemake base --cores 1 --configfile unnamed.yaml

# A study whose run is stopped by SIGTERM while its protocol is under way.
{ study cut; cat <<END; } > cut.yaml
sweep: []
model: {duration_s: 60, snapshot_interval_s: 6, $small,
  dynamics.kind: brownian, thermodynamics: consistent,
  protocol: [{at_s: 1, over_s: 50, set: {geometry.wall_inset_nm: 60}},
             {at_s: 55, set: {chemostat.atp_uM: 500}}]}
END
run=results/cut/runs/condition=base/arm=feedback/replicate=0
python -m snakemake results/cut/design.json --cores 1 --configfile cut.yaml
setsid python -m snakemake base --cores 1 --configfile cut.yaml &
until [ "$(stat -c %s $run/raw/ledger.f64 2>/dev/null || echo 0)" -gt 3000 ]; do sleep 0.005; done
kill -TERM -- -$!
wait || true
until grep -q interrupted $run/run.json; do sleep 0.1; done

# Single runs: surfaces in a periodic box, a run that starts from its end, and library proteins.
cat > surfaces.yaml <<END
duration_s: 12
snapshot_interval_s: 6
dynamics.kind: brownian
thermodynamics: paper
geometry: {compartments: [1, 1, 1], compartment_nm: [500, 500, 200], wall_inset_nm: 0, periodic: [x, y]}
actin: {g_atp_uM: 15, g_adp_uM: 0, filaments_uM: 0.2}
motors: null
anchors.lower: {plate: floor, density_per_um2: 600}
surface_motors.lawn: {plate: ceiling, density_per_um2: 600, head_stiffness_pN_per_nm: 0.5, stall_force_pN: 15}
pins.held: {within_nm: 20, at_s: 2}
protocol: [{at_s: 4, over_s: 4, set: {plates.ceiling.shift_x_nm: 20}}]
END
python -m simcore run surfaces.yaml --out surfaces
python -m simcore run --set initial.run=surfaces duration_s=6 --seed 1 --out continued
cat > proteins.yaml <<END
{duration_s: 12, snapshot_interval_s: 6, $small, dynamics.kind: minimize, thermodynamics: consistent,
 proteins: {cofilin.concentration_uM: 1, arp23.concentration_uM: 0.3, capping_protein.concentration_uM: 0.05}}
END
python -m simcore run proteins.yaml --out proteins

# Logs and Snakemake's records name this machine's paths. The shipped studies are not needed.
rm -r results/*/logs .snakemake
find config -mindepth 1 -maxdepth 1 ! -name config.yaml -exec rm -r {} +
tar --create --xz --file "$archive" --format pax --owner 0 --group 0 --numeric-owner \
  --pax-option delete=atime,delete=ctime --exclude __pycache__ .
