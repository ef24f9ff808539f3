# Proposed from the order log lb.csv. The demand is yours; the vehicles and costs are not yet.
#
#   plan validate scenario.yaml          check the spec and see what was read
#   plan run scenario.yaml --out out     compare the three modes, and save a report
#
# "paper" marks a value from Chen, Wang, Wu and Qi (arXiv 2501.05200), for SF Express in Shenzhen.
# "assumed" marks one of ours. Replace both kinds with your own. `plan schema` describes every key.
version: 1
name: "lb"
currency: CNY

data:
  orders:
    file: "../lb.csv"
    columns:  # our name, then the file's; guessed from the header, so please check
      origin_lon: "pickup_lon"
      origin_lat: "pickup_lat"
      destination_lon: "dropoff_lon"
      destination_lat: "dropoff_lat"
      kg: "Weight (lb)"
      time: "created"
    zone_size: 3 km  # orders are grouped in squares of this side
    # days: 3  # that the log covers; counted from time, else 1
  min_distance: 8 km  # shorter pairs would meet the share almost for free
  demand_scale: 0.45359237  # the log's weights are not in kg
  busiest_sites: 20  # every zone is a candidate, until you add a `sites` table
  busiest_pairs: 600  # raise these two for a fuller and slower study

operating_hours: 12  # paper
market_share: 20%  # the least share of demand to carry; paper
pooling: 1 kg  # gathered before a trip leaves; more would wait hours on this demand

vehicles:
  drone:
    speed: 15 m/s  # paper
    handling: 1 min  # take-off and landing; paper
    range: 15 km  # paper
    payload: 12 kg  # paper
    drain_to_charge: 0.5  # minutes of charging for each minute of flight; assumed
  courier:
    speed: 24 km/h  # assumed
    detour: 1.3  # road km for each straight km; assumed

# Rates are money a day for a vehicle, and money a unit for the other measures.
modes:
  H&S-D&C:  # drones between hubs; couriers for the first and last mile
    network: hub_and_spoke
    vehicle: drone
    hubs:
      max: 8
      aprons: [4, 8, 12, 16, 20, 24, 28, 32]  # the sizes that a hub can have; assumed
      overflow: 5%  # the chance of more waiting drones than aprons; assumed
    access: {vehicle: courier, range: 5 km}  # paper
    costs:
      fleet: {per: vehicle, rate: 71.67}  # paper
      flights: {per: vehicle_km, rate: 0.51}  # paper
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
  H&S-C:  # couriers between hubs as well
    network: hub_and_spoke
    vehicle: courier
    hubs: {max: 8}
    access: {vehicle: courier}
    costs:
      wages: {per: vehicle, rate: 230}  # assumed
      rides: {per: vehicle_km, rate: 0.25}  # assumed
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
  D2D-C:  # couriers from door to door
    network: door_to_door
    vehicle: courier
    costs:
      wages: {per: vehicle, rate: 230}  # assumed
      rides: {per: vehicle_km, rate: 0.25}  # assumed

solve:
  gap: 1%  # stop once the plan is proven this close to the best
  time_limit: 60 s  # for each mode; the best plan so far is kept
