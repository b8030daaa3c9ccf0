# A network anchored between a rigid ceiling and an elastic floor: its stress on that substrate, and
# the share of ATP's free energy that reaches it, against the substrate's stiffness. The conditions
# without motors are the controls. docs/experiments.md says how to read the results.
study: traction
replicates: 4
arms: [feedback]
sweep:
  - {parameter: plates.floor.stiffness_pN_per_nm, levels: [0.3, 3, 30, 300]}
  - {parameter: motors.myosin.heads_uM, levels: [0, 2]}
analysis:
  transient_s: 30
model:
  duration_s: 120
  snapshot_interval_s: 10
  dynamics.kind: brownian
  geometry:
    compartments: [2, 2, 1]
    compartment_nm: [350, 350, 400]
    wall_inset_nm: 50
    periodic: [x, y]
  actin: {g_atp_uM: 30, g_adp_uM: 0, filaments_uM: 0.2}
  anchors:
    lower: {plate: floor, density_per_um2: 1000}
    upper: {plate: ceiling, density_per_um2: 1000}
