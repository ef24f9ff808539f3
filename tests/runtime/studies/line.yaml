# Synthetic: four points on a line, whose optima can be worked out on paper.
# Through hubs at A and C: 110 kg x 10 km x 0.1 on the trunk, and 10 kg x 4 km x 1 of access, is 150 a day.
# Direct: 110 kg x 10 km x 2 / pooling.
version: 1
name: Line
currency: EUR
data:
  synthetic: true
  points: [{id: A, x: 0, y: 0}, {id: B, x: 2, y: 0}, {id: C, x: 10, y: 0}, {id: D, x: 12, y: 0}]
  demand:
    - {origin: A, destination: C, kg_per_day: 100}
    - {origin: B, destination: D, kg_per_day: 10}
market_share: 1
vehicles:
  van: {speed: 10 m/s, range: 16 km}
  bike: {speed: 12}
modes:
  hubs:
    network: hub_and_spoke
    vehicle: van
    access: {vehicle: bike, range: 2.5 km}
    hubs: {max: 2}
    queue: none
    repositioning: false
    costs:
      trunk: {per: trunk_kg_km, rate: 0.1}
      access: {per: access_kg_km, rate: 1}
  direct:
    network: door_to_door
    vehicle: bike
    queue: none
    repositioning: false
    costs:
      rides: {per: loaded_km, rate: 2}
solve: {gap: 0.0001}
