import type { Draft } from '../model/draft.js';
import { type Domain, everyCell, type Marks } from '../model/geometry.js';
import { actuatorCount, groupOf, withoutRegion, withRegion } from '../model/sites.js';
import { byId, element } from './dom.js';

/** A tick for each group of the mesh, which makes it an actuator or ceases to, and leaves the other actuators alone. */
export function showRegions(
  domain: Domain,
  draft: () => Draft,
  marks: () => Marks,
  onEdit: (draft: Draft) => void,
): void {
  const { mesh } = domain;
  const { problem } = draft();
  const root = byId('regions');
  const chosen = (problem.actuators?.regions ?? []).map((region) => groupOf(domain, region));
  const cellCount = everyCell(mesh).length;
  const groups = [
    ...[...(mesh.regions ?? [])].map(([name, cells]) => ({
      of: 'cells',
      name,
      isAll: cells.length === cellCount,
    })),
    ...[...(mesh.boundaries?.keys() ?? [])].map((name) => ({ of: 'facets', name, isAll: false })),
  ];
  const focused = [...root.querySelectorAll('input')].indexOf(document.activeElement as HTMLInputElement);
  const labels = groups.flatMap(({ of, name, isAll }) => {
    const index = chosen.findIndex((group) => group?.of === of && group.name === name);
    // A region that is the whole domain is only a label, unless the problem acts on it.
    if (isAll && index < 0) return [];
    const isShared = of === 'facets' && mesh.regions?.has(name);
    const tick = element('input', { type: 'checkbox' });
    tick.checked = index >= 0;
    tick.disabled = tick.checked && actuatorCount(problem, marks()) === 1;
    tick.onchange = () =>
      onEdit(
        index < 0
          ? withRegion(draft(), marks(), isShared ? { facets: name } : name)
          : withoutRegion(draft(), index),
      );
    return element('label', {}, tick, isShared ? `${name} (facets)` : name);
  });
  root.hidden = labels.length === 0;
  root.replaceChildren('Groups of the mesh that act:', ...labels);
  root.querySelectorAll('input')[focused]?.focus();
}
