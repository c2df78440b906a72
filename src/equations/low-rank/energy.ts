// Stability by a Lyapunov function, which takes a sparse factorisation or two where a probe takes dozens.
import { sparseIdentity, withValues } from '../../sparse/csr.js';
import type { ClosedLoop } from './closed-loop.js';

/** The proof needs 4. The rest covers the rounding of β and of the residual's norm. */
const FACTOR = 8;

/**
 * Whether the gain K = BᵀXE of an X ⪰ 0 is proved to stabilise, given the norm ρ of its residual, with R = I and S = 0.
 *
 * Let E and N = −A − Aᵀ be positive definite, and β ≥ ‖BᵀN⁻¹B‖. Along the closed loop, xᵀ(EᵀXE + E/2β)x falls at
 * least as fast as xᵀ(N/4β − ρI)x, as completing the square in Kx shows. So it is enough that N − 4βρI is definite.
 * In the loop's balanced units, that I is the square of `units`.
 */
export function isStableByEnergy(
  { w, pencil, B }: ClosedLoop,
  rho: number,
  units: Float64Array,
): Promise<boolean> {
  return w.scope(async () => {
    const inverse = await pencil.inverseDissipation();
    if (!inverse) return false;
    const [beta] = await w.norms(w.product(B.T, w.hostMap(B.rows, inverse)(B)));
    const floor = withValues(
      sparseIdentity(B.rows),
      units.map((unit) => FACTOR * beta * rho * unit * unit),
    );
    return pencil.isDissipative(floor);
  });
}
