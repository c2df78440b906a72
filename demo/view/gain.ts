import type { PlantRun } from 'riccati-gpu';
import { type Domain, hasMesh } from '../model/geometry.js';
import { ColourBar } from './colour-bar.js';
import { byId, element } from './dom.js';
import { Picture } from './picture.js';
import { placeBox } from './places.js';
import { sceneryOf, siteName } from './scenery.js';
import { largestMagnitude, linearShading } from './shading.js';
import { nearestFrame } from './states.js';

/** One actuator's gain κ(t), with u = −∫κy, on a colour scale that is the same at all times. */
export class GainView {
  private readonly picture = new Picture('The Riccati gain of one actuator');
  private readonly bar = new ColourBar();
  private readonly choice = byId<HTMLSelectElement>('gain-actuator');
  private shown?: { domain: Domain; run?: PlantRun };
  private shading = linearShading(1);
  private time = 0;

  constructor() {
    this.picture.root.append(this.bar.root);
    byId('gain').append(this.picture.root);
    this.choice.onchange = () => this.choose();
  }

  show(domain: Domain, run?: PlantRun): void {
    this.shown = { domain, run };
    const { selectedIndex } = this.choice;
    const { gainFrames, sites } = run?.details ?? {};
    const actuators = gainFrames?.actuators ?? [];
    this.choice.replaceChildren(
      ...actuators.map((_, j) => {
        const name = siteName(sites?.actuators[j]);
        return new Option(name ? `${j + 1}: ${name}` : `Actuator ${j + 1}`);
      }),
    );
    this.choice.selectedIndex = actuators[selectedIndex] ? selectedIndex : 0;
    this.choice.hidden = actuators.length === 0;
    byId('gain-law').textContent = hasMesh(domain) ? 'u = −∫κy' : 'u = −κᵀEx';
    this.choose();
  }

  seek(time: number): void {
    this.time = time;
    const { gain, gainFrames } = this.shown?.run?.details ?? {};
    if (!gain || !gainFrames) return;
    const [frames, { period }] = [gainFrames.actuators[this.choice.selectedIndex], gain];
    const wrapped = period > 0 ? time - period * Math.floor((time - frames[0].time) / period) : time;
    this.picture.paint(gainFrames.mesh, nearestFrame(frames, wrapped).values, this.shading);
  }

  private choose(): void {
    const { domain, run } = this.shown!;
    const j = this.choice.selectedIndex;
    const { mesh, sites, gainFrames } = run?.details ?? {};
    const site = sites?.actuators[j];
    const { paths } = sceneryOf(domain, mesh, { actuators: site && [site] });
    this.picture.setDomain(domain, { paths, labels: [] });
    this.picture.overlay.replaceChildren();
    const frames = gainFrames?.actuators[j];
    this.bar.root.hidden = !frames;
    if (!frames) return this.picture.clear(run && 'There is no gain.');
    if (site && 'box' in site)
      placeBox(this.picture.overlay.appendChild(element('div', { class: 'mark' })), site.box, domain.bounds);
    this.shading = linearShading(Math.max(...frames.map(({ values }) => largestMagnitude(values))));
    this.bar.show(this.shading.ticks);
    this.seek(this.time);
  }
}
