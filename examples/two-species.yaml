# A system of two coupled equations, assembled by another program: E dx/dt = A(t) x + B u, with 162 unknowns.
matrices: two-species.mat # E, A, A1, A2, B, C and x0
varying: # A(t) = A + the sum of each factor times its matrix
  A1: 0.8*sin(2*pi*t)
  A2: 0.3*abs(cos(pi*t))
period: 1
riccati: { rate: 0.5, beta: 0.1 }
simulation: { until: 8 }
