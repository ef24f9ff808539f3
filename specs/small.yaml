# The busiest corner of the Shenzhen case, which solves in seconds. The demand is synthetic.
extends: shenzhen.yaml
name: Shenzhen, small
description: The 100 busiest pairs of the synthetic Shenzhen demand.

data:
  busiest_pairs: 100
  busiest_sites: 15

market_share: 15%  # these few sites cannot reach the paper's 20%

modes:
  H&S-D&C:
    hubs: {max: 6}
  H&S-C:
    hubs: {max: 6}
