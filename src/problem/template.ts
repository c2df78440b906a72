/** What `riccati init` writes: a steel plate in SI units on a box mesh, with the other keys explained. */
export const problemTemplate: string = `# A problem for riccati-gpu. Run it with: riccati compare THIS_FILE
#
#   capacity * dy/dt = div(diffusion * grad(y)) + growth * y - convection . grad(y) + sum of u_j on actuator j
#
# Here y is how much warmer a steel plate is than it should be, in kelvin. Any consistent units will do; these are SI.
# Any number may be a constant expression. Expressions have + - * / ^, pi, sin, exp, abs and the like.
# Put one in "quotes" if it has ? and :, or a comma inside [ ] or { }.

parameters: # named constants for any expression; --set h=40 overrides one
  h: 25 # heat transfer to the air, W/(m2 K)

mesh: { box: [0.3, 0.2], cells: [18, 12] } # m; 1, 2 or 3 axes; or a Gmsh file, relative to this one: part.msh

# With a Gmsh file, each of the next four may be given by group: { copper: 400, default: 45 }
capacity: 7850 * 460 # density times specific heat, J/(m3 K); in x, y and z
diffusion: 45 # conductivity, W/(m K); in x, y and z; a list has one entry an axis
growth: 0 # heat made per kelvin, W/(m3 K); in x, y, z and t
convection: 0 # capacity times velocity, one entry an axis; in x, y, z and t
# period: 600 # s; where growth or convection is periodic in t

boundary: # a box has left, right, bottom and top, and in 3D back and front
  top: { robin: h } # loses h * y
  right: { robin: h }
  default: neumann # insulated; dirichlet holds y at 0

initial: 20 - 90*x + 40*y # K; x and y are the coordinates

actuators: # on a box, u_j heats or cools in W/m3
  boxes:
    - { from: [0.03, 0.03], to: [0.07, 0.07] }
    - { from: [0.23, 0.03], to: [0.27, 0.07] }
    - { from: [0.12, 0.13], to: [0.16, 0.17] }
  # regions: [left] # groups of cells or facets; on an insulated wall u_j is a flux, in W/m2
  # shapes: ["exp(-x^2/0.002)"] # any function of x, y and z
  # Or, in place of all three, count: 4 for evenly placed boxes

# sensors: { points: [[0.02, 0.18]], regions: [right] }

riccati:
  rate: 0.002 # the decay rate asked for, 1/s
  beta: 1e-11 # the price of u^2, about area * (usual y / usual u)^2; a list has one for each actuator
  # modes: 6 # weigh only the lowest 6 eigenfunctions, not the whole L2 norm
  # horizon: 3600 # s; in place of period, for coefficients that are not periodic

simulation:
  until: 3600 # s; the time steps are chosen for you
  refine: 0 # how many times the mesh is refined
`;
