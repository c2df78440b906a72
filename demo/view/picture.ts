import type { Mesh } from 'riccati-gpu';
import { formatNumber, paintField } from 'riccati-gpu/plots';
import { clamp, type Domain, hasMesh, sidesOf } from '../model/geometry.js';
import { element, svgElement } from './dom.js';
import { coordinate } from './places.js';
import { paintProfile } from './profile.js';
import type { Scenery } from './scenery.js';
import { largestMagnitude, type Shading } from './shading.js';
import { subdivisionOf } from './subdivision.js';

/** The longer side of a picture, in pixels. A curve needs more than a field. */
const [FIELD_RESOLUTION, PROFILE_RESOLUTION] = [400, 800];

/** The room above a curve, as a share of its height. */
const HEADROOM = 0.1;

/** The picture's width over its height. A very thin domain is stretched. */
export function aspectOf({ bounds }: Domain): number {
  const [width, height] = sidesOf(bounds);
  return height === undefined ? 2 : clamp(width / height, 1 / 3, 4);
}

function labelled(axis: HTMLElement, from: string, name: string, to: string): void {
  axis.replaceChildren(
    element('span', {}, from),
    element(name === '0' ? 'span' : 'i', {}, name),
    element('span', {}, to),
  );
}

/** A function on the domain, with axes: colours in the plane, and a curve over a line or over the unknowns' numbers. */
export class Picture {
  /** Covers the mesh's bounding box exactly. */
  readonly overlay = element('div', { class: 'overlay' });
  readonly root: HTMLElement;
  private domain?: Domain;
  private readonly canvas: HTMLCanvasElement;
  private readonly lines = svgElement('svg', { viewBox: '0 0 1 1', preserveAspectRatio: 'none' });
  private readonly labels = element('div', { class: 'tags' });
  private readonly message = element('p', { class: 'message' });
  private readonly xAxis = element('div', { class: 'axis x' });
  private readonly yAxis = element('div', { class: 'axis y' });

  constructor(label: string) {
    this.canvas = element('canvas', { role: 'img', 'aria-label': label });
    const area = element(
      'div',
      { class: 'area' },
      this.canvas,
      this.lines,
      this.labels,
      this.message,
      this.overlay,
    );
    this.root = element('div', { class: 'picture' }, this.yAxis, area, this.xAxis);
  }

  setDomain(domain: Domain, { paths, labels }: Scenery): void {
    const { mesh, bounds } = (this.domain = domain);
    const aspect = aspectOf(domain);
    const resolution = mesh.dimension === 1 ? PROFILE_RESOLUTION : FIELD_RESOLUTION;
    this.root.style.setProperty('--aspect', String(aspect));
    this.root.classList.toggle('line', mesh.dimension === 1);
    this.canvas.width = Math.round(resolution * Math.min(1, aspect));
    this.canvas.height = Math.round(resolution / Math.max(1, aspect));
    this.lines.replaceChildren(...paths);
    this.labels.replaceChildren(...labels);
    bounds.from.forEach((from, i) => {
      const axis = [this.xAxis, this.yAxis][i];
      if (hasMesh(domain))
        labelled(axis, coordinate(from, bounds, i), 'xy'[i], coordinate(bounds.to[i], bounds, i));
      else labelled(axis, String(from), 'number of the unknown', String(bounds.to[i]));
    });
    this.clear();
  }

  /** The axis of a curve stays as it is while the curve has no more than the usual size, so that it is seen to fade. */
  paint(mesh: Mesh, values: Float64Array, shading: Shading): void {
    const { width, height } = this.canvas;
    const context = this.canvas.getContext('2d')!;
    this.message.textContent = '';
    if (mesh.dimension === 2) {
      const fine = subdivisionOf(mesh);
      const shades = fine.interpolate(values).map(shading.shade);
      const pixels = paintField(fine.mesh, shades, { width, height, limit: 1 });
      return context.putImageData(new ImageData(pixels, width, height), 0, 0);
    }
    const limit = Math.min(
      Number.MAX_VALUE,
      (1 + HEADROOM) * Math.max(shading.usual, largestMagnitude(values)),
    );
    paintProfile(context, mesh, this.domain!.bounds, values, limit, shading);
    labelled(this.yAxis, formatNumber(-limit, 2), '0', formatNumber(limit, 2));
  }

  clear(message = ''): void {
    this.canvas.getContext('2d')!.clearRect(0, 0, this.canvas.width, this.canvas.height);
    this.message.textContent = message;
    if (this.domain?.mesh.dimension === 1) this.yAxis.replaceChildren();
  }
}
