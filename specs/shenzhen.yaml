# The benchmark case of Chen, Wang, Wu and Qi, "On Coordinated Drone-Courier Logistics for Intra-city
# Express Services" (arXiv 2501.05200): 600 pairs, 60 candidate sites, 10 hubs and three delivery modes.
#
# THE DEMAND IS SYNTHETIC. SF Express's orders are not public, so the tables are made up, on a rough
# outline of Shenzhen's built-up land. They come from
#   plan generate DIR --area specs/shenzhen/area.geojson --distance-decay 0.15 --seed 107
#
# THE CITY IS FITTED, so agreement with the paper is no evidence. The decay and the seed were chosen for the
# geometry that the paper's tables imply: 27 t a day on these pairs, flights of 12.6 km, 2.05 km by courier
# for each kg, and 9 hubs as the fewest that carry 20%. No cost was tuned in that fit. docs/paper-studies.md
# gives the spread over ten cities that were not picked.
#
# "paper" marks the paper's values. "ours" marks our assumptions, where the paper gives none.
version: 1
name: Shenzhen
description: The paper's benchmark case, on synthetic demand.
currency: CNY

data:
  synthetic: true
  points: shenzhen/points.csv  # 535 stations; the count is the paper's
  sites: shenzhen/sites.csv  # 148 of them
  demand: shenzhen/demand.csv  # 6,801 pairs
  backdrop: shenzhen/area.geojson  # rough outlines, drawn under the maps; they name the hubs
  busiest_pairs: 600  # paper
  busiest_sites: 60  # paper

operating_hours: 12  # paper: 09:00 to 21:00
market_share: 20%  # paper
pooling: 12 kg  # paper

vehicles:
  drone:  # SF Express's H4
    speed: 15 m/s  # paper
    handling: 1 min  # paper: take-off and landing
    range: 15 km  # paper
    payload: 12 kg  # paper
    drain_to_charge: 0.5  # ours: minutes of charging for each minute of flight
  courier:
    speed: 24 km/h  # ours
    detour: 1.3  # ours: road km for each straight km

modes:  # the paper's names: H&S is hub and spoke, D2D door to door, D drones and C couriers
  H&S-D&C:
    label: Drones
    description: Drones fly between hubs, and couriers ride the first and last mile.
    network: hub_and_spoke
    vehicle: drone
    hubs:
      max: 10  # paper
      aprons: [4, 8, 12, 16, 20, 24, 28, 32, 48, 64]  # ours: at a pooling of 1 kg, 32 overflow with drones that charge
      overflow: 5%  # ours
    access: {vehicle: courier, range: 5 km}  # paper
    queue: M/M/1  # paper
    costs:
      fleet: {per: vehicle, rate: 71.67}  # paper: a drone's price over five years
      flights: {per: vehicle_km, rate: 0.51}  # paper, read as per km of flight, as its tables imply
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
  H&S-C:
    label: Courier hubs
    description: Couriers ride between hubs, and other couriers the first and last mile.
    network: hub_and_spoke
    vehicle: courier
    hubs: {max: 10}  # paper
    access: {vehicle: courier}
    queue: M/M/1  # paper
    costs:
      wages: {per: vehicle, rate: 230}  # ours: set from the paper's door-to-door cost at a pooling of 1 kg
      rides: {per: vehicle_km, rate: 0.25}  # ours
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
  D2D-C:
    label: Door to door
    description: Couriers ride each batch from its origin to its destination, without hubs.
    network: door_to_door
    vehicle: courier
    queue: M/M/1  # paper
    costs:
      wages: {per: vehicle, rate: 230}  # ours
      rides: {per: vehicle_km, rate: 0.25}  # ours
