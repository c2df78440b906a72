import type { Time } from '../control/time.js';
import type { Space } from '../fem/space.js';
import type { Materials } from './materials.js';
import type { Walls } from './walls.js';

/** The equation on one mesh, from which its matrices are assembled. */
export interface Domain {
  readonly space: Space;
  readonly materials: Materials;
  readonly walls: Walls;
  readonly time: Time;
}
