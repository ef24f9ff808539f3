# A synthetic town of nine points, as version 0.1.0 read it.
version: 1
name: Small town
currency: CNY

data:
  points: points.csv
  sites: sites.csv
  demand: demand.csv
  synthetic: true

operating_hours: 12
market_share: 0.45
pooling: 12 kg

vehicles:
  drone: {speed: 15 m/s, handling: 1 min, range: 15 km, payload: 12 kg, drain_to_charge: 0.5}
  courier: {speed: 24 km/h, detour: 1.3}
  hopper: {speed: 50 km/h, range: 0.1 km}

modes:
  H&S-D&C:
    network: hub_and_spoke
    vehicle: drone
    hubs: {max: 3, aprons: [4, 8, 12, 16, 20, 24, 28, 32], overflow: 0.05}
    access: {vehicle: courier, range: 5 km}
    queue: M/M/1
    costs:
      fleet: {per: vehicle, rate: 71.67}
      flights: {per: vehicle_km, rate: 0.51}
      first_and_last_mile: {per: access_kg_km, rate: 1.25}
    limits:
      noise: {per: trip, max: 5000}
  D2D-C:
    network: door_to_door
    vehicle: courier
    queue: M/M/1
    costs:
      wages: {per: vehicle, rate: 230}
      rides: {per: vehicle_km, rate: 0.25}
  too short:
    network: door_to_door
    vehicle: hopper
    costs:
      fleet: {per: vehicle, rate: 50}
