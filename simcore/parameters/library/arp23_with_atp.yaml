# Laid over arp23.yaml where `debranching_uses_atp` is true. Arp2 and Arp3 each hydrolyse one ATP in
# a branch's life, which is charged when the branch lets go. That rate does not follow the ATP.
reactions:
  debranching:
    equation: branch + 2 ATP -> arp23 + minus_end + 2 ADP + 2 Pi
    forward_per_uM2_s: $debranching_per_s * $per_atp_uM * $per_atp_uM
