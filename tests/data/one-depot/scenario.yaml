# Synthetic: one order from a depot to each of twelve doors in a row. All rates are assumed.
version: 1
name: one depot

data:
  synthetic: true
  orders:
    file: orders.csv
    columns: {origin_lon: pickup_lon, origin_lat: pickup_lat, destination_lon: dropoff_lon, destination_lat: dropoff_lat}
    zone_size: 0.5 km
  min_distance: 8 km

operating_hours: 12
market_share: 20%
pooling: 1 kg

vehicles:
  courier: {speed: 24 km/h, detour: 1.3}

modes:
  H&S-C:
    network: hub_and_spoke
    vehicle: courier
    hubs: {max: 8}
    access: {vehicle: courier}
    costs:
      wages: {per: vehicle, rate: 230}
      rides: {per: vehicle_km, rate: 0.25}
      first_and_last_mile: {per: access_kg_km, rate: 1.25}
