import { divergingColour } from 'riccati-gpu/plots';
import { element, percent } from './dom.js';
import type { Shading } from './shading.js';

export function colourOf(shade: number): string {
  return `rgb(${divergingColour(shade).join()})`;
}

const SHADES = Array.from({ length: 21 }, (_, i) => colourOf(i / 10 - 1));

export class ColourBar {
  private readonly ticks = element('div', { class: 'ticks' });
  readonly root = element(
    'div',
    { class: 'colours' },
    element('div', { class: 'bar', style: `background: linear-gradient(to right, ${SHADES.join()})` }),
    this.ticks,
  );

  show(ticks: Shading['ticks']): void {
    const labels = ticks.map(({ at, text }) => {
      // Labels lean towards the middle, which keeps them within the bar and clear of each other.
      const lean = at < 0.04 ? 0 : at > 0.96 ? 1 : 0.5 + (at - 0.5) / 1.5;
      return element('span', { style: `left: ${percent(at)}; translate: ${percent(-lean)}` }, text);
    });
    this.ticks.replaceChildren(...labels);
  }
}
