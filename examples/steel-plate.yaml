# A steel plate with a copper insert and a cooled bore, in SI units. y is its excess temperature in kelvin.
mesh: steel-plate.msh
parameters: { air: 25, water: 120 } # heat transfer, W/(m2 K); try --set air=40
capacity: { copper: 3.45e6, default: 3.6e6 } # J/(m3 K)
diffusion: { copper: 400, default: 45 } # W/(m K)
growth: 0
boundary: # the other walls are insulated
  cooled: { robin: air }
  bore: { robin: water }
initial: 20 - 90*x + 40*y
actuators:
  regions: [heater1, heater2, side] # two heaters in W/m3, and the flux through a wall in W/m2
sensors:
  points: [[0.02, 0.18], [0.28, 0.18]]
  regions: [copper]
riccati: { rate: 0.002, beta: 1e-9 } # a decay time of 500 s
simulation: { until: 3600 }
