# A rod that heats itself, held at 0 on the left and driven by the value at its right end.
mesh: { box: [1], cells: [100] }
diffusion: 1
growth: 60 # above (2 pi)^2, so two modes grow
boundary: dirichlet
initial: sin(pi*x)^2*(1 + x)
actuators: { regions: [right] } # on a Dirichlet wall, the input is the wall's own value
sensors: { points: [[0.3]] }
riccati: { rate: 20, beta: 0.01 }
simulation: { until: 0.5 }
