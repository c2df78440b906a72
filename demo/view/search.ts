// The controls of the search for the best places, and the words for how it ended.
import { formatNumber } from 'riccati-gpu/plots';
import type { Placement } from '../worker/jobs.js';
import { byId } from './dom.js';

type Aim = Placement['for'];

const COSTS: Record<Aim, string> = {
  worst: 'the optimal cost of the worst initial state of norm 1',
  initial: 'the optimal cost of this initial state',
};

export function describePlacement({ for: aim, cost, costBefore }: Placement): string {
  const before = costBefore === null ? '' : `, and was ${formatNumber(costBefore)} before`;
  return `At the best places that were found, ${COSTS[aim]} is ${formatNumber(cost)}${before}.`;
}

/** The cost in a stage's words is not the one that the table shows. */
export function describeStage(aim: Aim, stage: string): string {
  return aim === 'worst'
    ? stage.replace('best cost', 'the worst state costs')
    : stage.replace('best cost', 'optimal cost');
}

export function describeStop(aim: Aim, best?: number): string {
  return best === undefined
    ? 'The search was stopped before it had tried any places, so the boxes stay.'
    : `The search was stopped at the best places so far, where it estimated ${COSTS[aim]} at about ${formatNumber(best, 3)}.`;
}

export class SearchControls {
  private readonly button = byId<HTMLButtonElement>('search');
  private readonly choice = byId<HTMLSelectElement>('aim');

  constructor(onPress: () => void) {
    this.button.onclick = onPress;
  }

  get aim(): Aim {
    return this.choice.value as Aim;
  }

  allow(hasBoxes: boolean): void {
    this.button.disabled = !hasBoxes;
  }

  setRunning(running: boolean): void {
    this.button.textContent = running ? 'Stop, keep the best' : 'Find the best places';
    this.choice.disabled = running;
    byId('fields').classList.toggle('searching', running);
    // On a phone the boxes may be out of sight of the button.
    if (running)
      document.querySelector('figure[data-feedback=riccati]')!.scrollIntoView({ block: 'nearest' });
  }
}
