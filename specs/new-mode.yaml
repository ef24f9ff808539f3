# A mode that the paper does not have, defined without any code: heavy-lift aircraft between rented hubs,
# fed by cargo bikes. Every value here is our own assumption, and the demand is synthetic.
extends: small.yaml
name: Shenzhen, small, with heavy lift
description: A fourth mode with its own vehicles, costs, limit and queueing term.

vehicles:
  heavy_lift: {speed: 90 km/h, handling: 4 min, range: 35 km, payload: 40 kg, drain_to_charge: 0.8}
  cargo_bike: {speed: 18 km/h, detour: 1.2}

modes:
  Heavy lift:
    label: Heavy-lift aircraft
    description: Large aircraft fly between rented hubs, and cargo bikes ride the first and last mile.
    network: hub_and_spoke
    vehicle: heavy_lift
    pooling: 30 kg
    hubs: {max: 6}
    access: {vehicle: cargo_bike, range: 6 km}
    # Vehicles waiting at a hub with service level rho. It must be convex, non-decreasing and 0 at 0.
    queue: {model: formula, formula: "rho + 0.6 * rho^2 / (1 - rho)", max_level: 95%}
    costs:
      aircraft: {per: vehicle, rate: 260}
      rent: {per: hub, rate: 90}
      energy: {per: vehicle_km, rate: 1.1}
      landing_fees: {per: trip, rate: 2}
      bikes: {per: access_kg_km, rate: 0.7}
    limits:
      flights_a_day: {per: trip, max: 120}
