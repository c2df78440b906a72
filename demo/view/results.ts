import type { Comparison, PlantFeedback } from 'riccati-gpu';
import type { Domain } from '../model/geometry.js';
import type { Approximation } from '../preview.js';
import { TimeChart } from './chart.js';
import { byId } from './dom.js';
import { GainView } from './gain.js';
import { Player } from './player.js';
import { approximateNormLines, channelLines, inputLines, normLines, readingLines } from './series.js';
import { filmOf, States } from './states.js';
import { describeApproximation, pill, showTable, verdict } from './table.js';

const RICCATI = 2;

function isSameShape(a: Domain, b: Domain): boolean {
  const [first, second] = [a.mesh.nodes, b.mesh.nodes];
  return (
    String(a.bounds.to) === String(b.bounds.to) &&
    first.length === second.length &&
    first.every((x, i) => x === second[i])
  );
}

/**
 * The states, the table, the charts and the gain, all on one clock. They are current, or all out of date. In the latter
 * case an approximation may stand in for the Riccati run.
 */
export class Results {
  private comparison?: Comparison<PlantFeedback>;
  private domain?: Domain;
  private approximation?: Approximation;
  private isStale = true;
  private readonly root = byId('results');
  private readonly states = new States();
  private readonly charts = {
    norms: new TimeChart(byId('norms')),
    oblique: new TimeChart(byId('oblique-inputs')),
    riccati: new TimeChart(byId('riccati-inputs')),
    controller: new TimeChart(byId('controller-inputs')),
    readings: new TimeChart(byId('readings')),
  };
  private readonly gain = new GainView();
  private times: readonly number[] = [];
  private readonly player = new Player((frame) => this.seek(this.times[frame]));

  readonly overlays = this.states.overlays;

  constructor() {
    showTable(false);
  }

  /** Marks what is shown as out of date, because the problem has changed since. */
  setStale(): void {
    if (this.isStale) return;
    this.isStale = true;
    this.player.hold(true);
    this.showVerdicts();
  }

  /** Shows the domain of a solve that is to come. The last results stay if they are on the same mesh. */
  expect(domain: Domain): void {
    if (!this.domain || !isSameShape(domain, this.domain)) return this.show(domain);
    this.arrange(domain);
    this.showVerdicts();
  }

  show(domain: Domain, comparison?: Comparison<PlantFeedback>): void {
    this.comparison = comparison;
    this.approximation = undefined;
    this.isStale = !comparison;
    const runs = comparison?.runs ?? [];
    this.arrange(domain);
    this.states.show(domain, runs);
    this.gain.show(domain, runs[RICCATI]);
    this.charts.oblique.show(inputLines(runs[1]));
    this.charts.controller.show(inputLines(runs[3]));
    this.charts.readings.show(readingLines(runs[3]));
    this.player.load((this.times = runs[0]?.details.frames.map(({ time }) => time) ?? []));
    this.showRiccati();
  }

  /** The boxes have moved on, so the approximation that is shown fades unless the next one comes soon. */
  awaitApproximation(): void {
    this.root.classList.add('behind');
  }

  /** Shows an approximation in place of the Riccati run, or takes it away. */
  approximate(approximation: Approximation | undefined, isLatest = true): void {
    if (!approximation && !this.approximation) return;
    this.approximation = approximation;
    if (!this.comparison) {
      const frames = typeof approximation === 'object' ? approximation.frames : [];
      this.states.setScale(frames);
      this.player.load((this.times = frames.map(({ time }) => time)));
    }
    this.showRiccati();
    this.root.classList.remove('behind');
    // Reading the layout starts the fading anew.
    if (!isLatest && this.root.offsetWidth >= 0) this.awaitApproximation();
  }

  private arrange(domain: Domain): void {
    this.domain = domain;
    this.states.arrange(domain);
    for (const card of this.root.querySelectorAll<HTMLElement>('.with-sensors'))
      card.hidden = !domain.hasSensors;
  }

  /** All that an approximation can stand in for. */
  private showRiccati(): void {
    const { approximation, comparison, charts } = this;
    const panel = this.states.panels[RICCATI];
    const run =
      typeof approximation === 'object' && approximation.frames.length > 0 ? approximation : undefined;
    const verified = comparison?.runs[RICCATI];
    panel.film = run ?? filmOf(verified);
    charts.norms.show(run ? approximateNormLines(run) : comparison ? normLines(comparison) : '');
    charts.riccati.show(
      run ? channelLines('u', 'Approximate Riccati inputs', run.times, run.inputs) : inputLines(verified),
    );
    for (const node of [panel.root, byId('norms').parentElement!, byId('riccati-inputs').parentElement!])
      node.classList.toggle('approximate', Boolean(run));
    byId('estimate').textContent = approximation ? describeApproximation(approximation) : '';
    this.showVerdicts();
    if (this.times.length === 0) this.states.seek(0);
    this.player.hold(this.isStale);
  }

  private showVerdicts(): void {
    const { comparison, approximation, isStale } = this;
    this.root.classList.toggle('stale', isStale);
    this.states.panels.forEach(({ slot, root }, i) => {
      const run = comparison?.runs[i];
      if (root.classList.contains('approximate')) slot.replaceChildren(pill('Approximate', 'rough'));
      else
        slot.replaceChildren(
          !run ? '' : isStale ? pill('Out of date', 'old') : verdict(run, comparison.settings.rate),
        );
    });
    showTable(Boolean(this.domain?.hasSensors), comparison, approximation);
  }

  private seek(time: number): void {
    this.states.seek(time);
    for (const chart of Object.values(this.charts)) chart.seek(time / this.times[this.times.length - 1]);
    this.gain.seek(time);
  }
}
