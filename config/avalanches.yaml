# Do losses of stored energy have a heavier tail than gains, as Floyd, Levine, Jarzynski and Papoian
# (2021) found, and do large losses go with the soft modes of the Hessian?
study: avalanches
replicates: 5
arms: [feedback]
sweep:
  - {parameter: motors.myosin.heads_uM, levels: {M: 0.2, H: 0.4}}
  - {parameter: linkers.alpha_actinin.concentration_uM, levels: {M: 1.0, H: 5.0}}
model:
  duration_s: 400
  sample_interval_s: 0.05   # every cycle
  snapshot_interval_s: 1
analysis: {avalanches: true}
