# A planner's question: is a network worth building, if every parcel could go by a courier on demand?
# Each mode carries what pays, and the rest goes by that fallback, so all of them deliver the same parcels.
#
# THE DEMAND IS SYNTHETIC: it is the city of shenzhen.yaml. "paper" marks a value from Chen, Wang, Wu and Qi
# (arXiv 2501.05200). "ours" marks our own assumption: a round, plausible figure, not a quote or a measurement.
version: 1
name: Shenzhen, business case
description: What to build, against sending everything by couriers on demand, on synthetic demand.
currency: CNY

data:
  synthetic: true
  points: shenzhen/points.csv
  sites: shenzhen/sites.csv
  demand: shenzhen/demand.csv
  backdrop: shenzhen/area.geojson  # rough outlines, drawn under the maps; they name the hubs
  busiest_pairs: 600  # paper
  busiest_sites: 30  # paper: one of its smaller sets. With 60, courier hubs take minutes to prove

periods:  # paper: 09:00 to 21:00. Ours: five hours at 1.5 times the day's mean
  calm: {from: "09:00", to: "16:00", share: 37.5%}
  peak: {from: "16:00", to: "21:00", share: 62.5%}

forecasts:  # ours: one day in ten is too wet to fly, and brings more orders
  dry: {probability: 90%}
  wet: {probability: 10%, demand_scale: 1.2, grounded: [drone]}

fallback:
  label: Couriers on demand
  vehicle: courier
  costs:
    rides: {per: kg_km, rate: 1.25}  # paper: its rate for the first and last mile. Ours: it holds for a whole trip

pooling: 6 kg  # ours: half a drone's payload, as a full one takes hours to gather on most legs
# The promise, `max_lead_time`, holds on average for the first parcel of a batch, which waits longest.
# So most parcels arrive well within it, and a few are late.
pooling_wait: first_parcel  # paper
discount_rate: 8%  # ours

vehicles:
  drone:  # SF Express's H4
    speed: 15 m/s  # paper
    handling: 1 min  # paper: take-off and landing
    range: 15 km  # paper
    payload: 12 kg  # paper
    drain_to_charge: 0.5  # ours: minutes of charging for each minute of flight
    avoid: [shenzhen/airport.geojson]  # ours: round Bao'an's runways. An illustration, not a legal boundary
  courier:  # on an electric moped
    speed: 24 km/h  # ours
    detour: 1.3  # ours: road km for each straight km

modes:
  H&S-D&C:
    label: Drones
    description: Drones fly between hubs, and couriers ride the first and last mile.
    network: hub_and_spoke
    vehicle: drone
    hubs:
      max: 10  # paper
      aprons: [4, 8, 12, 16, 20, 24, 28, 32]  # ours
      overflow: 5%  # ours
    access: {vehicle: courier, range: 5 km}  # paper
    max_lead_time: 2 h  # paper: what customers usually ask for
    queue: {variability: fitted}  # ours: corrected until a simulation delivers what the plan promises
    costs:
      drones: {per: vehicle, rate: {price: 130800, life: 5 years}}  # paper
      hubs: {per: hub, rate: {price: 300000, life: 10 years}}  # ours
      aprons: {per: apron, rate: {price: 20000, life: 10 years}}  # ours: each with its charger
      rent_and_staff: {per: hub, rate: 500}  # ours
      flights: {per: vehicle_km, rate: 0.51}  # paper, read as per km of flight, as its tables imply
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
    limits:
      takeoffs: {per: trip, each: hub, max_per_hour: 30}  # ours
    measures:
      co2:  # ours: at 0.5 kg a kWh, a drone takes 0.1 kWh a km, and a moped 0.03 with 3 kg on board
        formula: 0.05 * vehicle_km + 0.005 * access_kg_km
        unit: kg
        description: CO2 of the network's trips, without the fallback's.
  H&S-C:
    label: Courier hubs
    description: Couriers ride between hubs, and other couriers the first and last mile.
    network: hub_and_spoke
    vehicle: courier
    hubs: {max: 10}  # paper
    access: {vehicle: courier, range: 5 km}  # ours: as for drones
    max_lead_time: 2 h  # paper
    queue: {variability: fitted}  # ours
    costs:
      wages: {per: vehicle_hour, rate: 30}  # ours: paid by the hour on duty
      mopeds: {per: vehicle, rate: {price: 6000, life: 3 years}}  # ours
      hubs: {per: hub, rate: {price: 50000, life: 10 years}}  # ours
      rent_and_staff: {per: hub, rate: 500}  # ours
      rides: {per: vehicle_km, rate: 0.25}  # ours
      first_and_last_mile: {per: access_kg_km, rate: 1.25}  # paper
    measures:
      co2:  # ours, as above
        formula: 0.015 * vehicle_km + 0.005 * access_kg_km
        unit: kg
        description: CO2 of the network's trips, without the fallback's.
  D2D-C:
    label: Door to door
    description: Couriers ride each batch from its origin to its destination, without hubs.
    network: door_to_door
    vehicle: courier
    max_lead_time: 2 h  # paper
    queue: {variability: fitted}  # ours
    costs:
      wages: {per: vehicle_hour, rate: 30}  # ours
      mopeds: {per: vehicle, rate: {price: 6000, life: 3 years}}  # ours
      rides: {per: vehicle_km, rate: 0.25}  # ours
    measures:
      co2:  # ours, as above
        formula: 0.015 * vehicle_km
        unit: kg
        description: CO2 of the network's trips, without the fallback's.

solve:
  time_limit: 140 s  # for each mode; the best plan so far is kept, with its proven gap
