import type { Frame, Mesh, PlantFeedback, PlantRun } from 'riccati-gpu';
import { formatNumber, runStyles } from 'riccati-gpu/plots';
import type { Domain } from '../model/geometry.js';
import type { Kind } from '../model/sites.js';
import { ColourBar } from './colour-bar.js';
import { byId, element } from './dom.js';
import { aspectOf, Picture } from './picture.js';
import { legendOf, sceneryOf } from './scenery.js';
import { largestMagnitude, linearShading, type Shading, sharedShading } from './shading.js';
import type { Overlay } from './site-editor.js';
import { feedbackName, FEEDBACKS } from './table.js';

/** What one picture plays. */
export interface Film {
  readonly mesh: Mesh;
  readonly frames: readonly Frame[];
}

/** What can be dragged on each picture. */
const KINDS: Record<PlantFeedback, Kind[]> = {
  none: [],
  oblique: ['actuator'],
  riccati: ['actuator'],
  controller: ['actuator', 'patch', 'point'],
};

export function nearestFrame(frames: readonly Frame[], time: number): Frame {
  return frames.reduce((best, frame) =>
    Math.abs(frame.time - time) < Math.abs(best.time - time) ? frame : best,
  );
}

class Panel {
  readonly picture: Picture;
  readonly slot = element('span');
  readonly size = element('p', { class: 'size' });
  readonly root: HTMLElement;
  /** Or why there is none. */
  film: Film | string = '';

  constructor(readonly feedback: PlantFeedback) {
    this.picture = new Picture(`${runStyles[feedback].label}: the state`);
    const caption = element('figcaption', {}, feedbackName(feedback), this.slot);
    this.root = element('figure', { 'data-feedback': feedback }, caption, this.picture.root, this.size);
  }
}

/** The state under each feedback, side by side and on one colour scale. */
export class States {
  readonly panels = FEEDBACKS.map((feedback) => new Panel(feedback));
  readonly overlays: Overlay[] = this.panels.flatMap(({ feedback, picture }) =>
    KINDS[feedback].map((kind) => ({ kind, root: picture.overlay.appendChild(element('div')) })),
  );
  private readonly bar = new ColourBar();
  private readonly choice = byId<HTMLSelectElement>('scale');
  /** Absent while there are no frames. */
  private shared?: Shading;
  private time = 0;

  constructor() {
    byId('fields').append(...this.panels.map(({ root }) => root));
    this.panels[3].root.hidden = true;
    byId('colour-bar').append(this.bar.root);
    this.choice.onchange = () => {
      this.showBar();
      this.seek(this.time);
    };
  }

  arrange(domain: Domain): void {
    this.panels[3].root.hidden = !domain.hasSensors;
    const isWide = aspectOf(domain) > 1.25;
    byId('fields').style.setProperty('--columns', !domain.hasSensors ? '3' : isWide ? '2' : '4');
  }

  show(domain: Domain, runs: readonly PlantRun[]): void {
    this.arrange(domain);
    const { mesh, sites } = runs.at(-1)?.details ?? {};
    this.panels.forEach((panel, i) => {
      const { feedback, picture } = panel;
      const shown = {
        walls: sites?.walls,
        actuators: feedback === 'none' ? [] : sites?.actuators,
        sensors: feedback === 'controller' ? sites?.sensors : [],
      };
      picture.setDomain(domain, sceneryOf(domain, mesh, shown));
      panel.film = filmOf(runs[i]);
      panel.size.textContent = '';
    });
    byId('legend').replaceChildren(...(sites ? legendOf(sites) : []));
    this.setScale(runs.flatMap(({ details }) => details.frames));
  }

  /** The first of the frames is the initial state. */
  setScale(frames: readonly Frame[]): void {
    const sizes = frames.map(({ values }) => largestMagnitude(values)).filter(Number.isFinite);
    this.shared = sizes.length > 0 ? sharedShading(sizes[0], Math.max(...sizes)) : undefined;
    this.showBar();
  }

  private showBar(): void {
    const { ticks = [] } = this.shared ?? {};
    const isShared = this.choice.value === 'shared';
    this.bar.show(isShared ? ticks : ['−max', '0', 'max'].map((text, i) => ({ at: i / 2, text })));
    byId('scale-caption').textContent = !isShared
      ? 'The colours show each picture’s shape, and not its size.'
      : `A value has one colour in all runs and at all times.${ticks.length > 3 ? ' Large values are compressed.' : ''}`;
  }

  seek(time: number, panels = this.panels): void {
    this.time = time;
    for (const { film, picture, size, root } of panels) {
      if (root.hidden) continue;
      size.textContent = '';
      if (typeof film === 'string') {
        picture.clear(film);
        continue;
      }
      const { values } = nearestFrame(film.frames, time);
      const largest = largestMagnitude(values);
      if (!Number.isFinite(largest)) {
        picture.clear('The state has overflowed.');
        continue;
      }
      picture.paint(
        film.mesh,
        values,
        (this.choice.value === 'shared' && this.shared) || linearShading(largest),
      );
      size.textContent = `max ${formatNumber(largest, 3)}`;
    }
  }
}

export function filmOf(run?: PlantRun): Film | string {
  return !run ? '' : run.details.frames.length > 0 ? run.details : 'Unavailable: the table says why.';
}
