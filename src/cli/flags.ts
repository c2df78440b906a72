// The flags that choose a plant from a problem file, and the name of the file that a command writes.
import { existsSync } from 'node:fs';
import { badInput } from '../core/errors.js';

export interface PlantFlags {
  readonly actuators?: number[];
  readonly refine?: number[];
  readonly set?: Record<string, string>;
}

/** The options of a command that works on one plant. `what` is its result, as in "a gain". */
export function onePlant(
  what: string,
  { actuators, refine, set }: PlantFlags,
): { actuators?: number; refine?: number; parameters?: Record<string, string> } {
  const single = (flag: string, values?: number[]): number | undefined => {
    if (values && values.length > 1) throw badInput(`${what} is for one value of ${flag}, not a list`);
    return values?.[0];
  };
  return { actuators: single('--actuators', actuators), refine: single('--refine', refine), parameters: set };
}

/** The first of `gain.npz`, `gain-2.npz`, … that is not taken. */
export function freeName(stem: string, extension: string, attempt = 1): string {
  const name = attempt === 1 ? `${stem}${extension}` : `${stem}-${attempt}${extension}`;
  return existsSync(name) ? freeName(stem, extension, attempt + 1) : name;
}
