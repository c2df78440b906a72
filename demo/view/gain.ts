import type { Frame, Run } from 'riccati-gpu';
import type { Domain } from '../model/geometry.js';
import { byId, element } from './dom.js';
import { largestMagnitude, placeBox, Plane } from './plane.js';

function nearest(frames: readonly Frame[], time: number, period: number): Frame {
  const wrapped = period > 0 ? time - period * Math.floor((time - frames[0].time) / period) : time;
  return frames.reduce((best, frame) =>
    Math.abs(frame.time - wrapped) < Math.abs(best.time - wrapped) ? frame : best,
  );
}

/** One actuator's gain κ(t), with u = −∫κy, on a colour scale that is the same at all times. */
export class GainView {
  private readonly plane = new Plane('The Riccati gain of one actuator', 'κ');
  private readonly choice = byId<HTMLSelectElement>('gain-actuator');
  private shown?: { domain: Domain; run?: Run };
  private limit = 0;
  private time = 0;

  constructor() {
    byId('gain').append(this.plane.root);
    this.choice.onchange = () => this.choose();
  }

  show(domain: Domain, run?: Run): void {
    this.shown = { domain, run };
    const { selectedIndex } = this.choice;
    const actuators = run?.details.gainFrames?.actuators ?? [];
    this.choice.replaceChildren(
      ...actuators.map((_, j) => new Option(domain.regions[j] ?? `Actuator ${j + 1}`)),
    );
    this.choice.selectedIndex = actuators[selectedIndex] ? selectedIndex : 0;
    this.choice.hidden = actuators.length === 0;
    this.choose();
  }

  seek(time: number): void {
    this.time = time;
    const { gain, gainFrames } = this.shown?.run?.details ?? {};
    if (!gain || !gainFrames) return;
    const { values } = nearest(gainFrames.actuators[this.choice.selectedIndex], time, gain.period);
    this.plane.paint(gainFrames.mesh, values, this.limit);
  }

  private choose(): void {
    const { domain, run } = this.shown!;
    const j = this.choice.selectedIndex;
    this.plane.setDomain(domain, domain.regions.slice(j, j + 1));
    this.plane.overlay.replaceChildren();
    const frames = run?.details.gainFrames?.actuators[j];
    if (!frames) return this.plane.clear(run && 'There is no gain.');
    const box = domain.boxes[j - domain.regions.length];
    if (box) {
      const mark = element('div', { class: 'mark' });
      placeBox(mark, box, domain.bounds);
      this.plane.overlay.append(mark);
    }
    this.limit = Math.max(...frames.map(({ values }) => largestMagnitude(values)));
    this.seek(this.time);
  }
}
