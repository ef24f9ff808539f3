# The whole city: all 6,801 pairs and all 148 sites. The demand is synthetic.
extends: shenzhen.yaml
name: Shenzhen, whole city
description: Every pair and site of the synthetic Shenzhen demand.

data:
  busiest_pairs: null  # null removes a key of the spec beneath
  busiest_sites: null

modes:
  H&S-D&C:
    hubs: {max: 35}
  H&S-C:
    hubs: {max: 35}

solve:
  time_limit: 600 s  # for each mode
