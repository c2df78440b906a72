import type { SampledController } from '../control/sampled/controller.js';
import type { Site } from '../pde/discretisation.js';
import { formatPoint } from '../pde/wording.js';
import type { Level } from './level.js';
import type { Actuators } from './study.js';

function nameOf(site: Site, index: number): string {
  if ('group' in site) return site.group.name;
  if ('point' in site) return `point ${formatPoint(site.point)}`;
  return 'box' in site
    ? `box ${formatPoint(site.box.from)} to ${formatPoint(site.box.to)}`
    : `shape of input ${index + 1}`;
}

/** What each reading and each input is, in words. */
export function channelsOf(level: Level, actuators: Actuators): SampledController['channels'] {
  const { plant, actuation } = level.install(actuators);
  const numbered = (length: number, what: string, matrix: string): string[] =>
    Array.from({ length }, (_, i) => `${what} ${i + 1} of ${matrix}`);
  return {
    sensors: level.discretisation?.sensors?.sites.map(nameOf) ?? numbered(plant.C?.rows ?? 0, 'row', 'C'),
    inputs: actuation?.sites.map(nameOf) ?? numbered(plant.B.cols, 'column', 'B'),
  };
}
