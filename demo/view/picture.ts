import type { Box, Mesh } from 'riccati-gpu';
import { divergingColour, formatNumber, paintField } from 'riccati-gpu/plots';
import { clamp, type Domain, outline, type Point, sidesOf } from '../model/geometry.js';
import { element, percent, svgElement } from './dom.js';

/** The longer side of a field's picture, in pixels. */
const RESOLUTION = 400;

const SHADES = Array.from({ length: 21 }, (_, i) => `rgb(${divergingColour(i / 10 - 1).join()})`);

export function largestMagnitude(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/** A point as shares of the picture's width and height, from its top left corner. */
function toShares([x, y]: Point, bounds: Box): number[] {
  const [width, height] = sidesOf(bounds);
  return [(x - bounds.from[0]) / width, (bounds.to[1] - y) / height];
}

export function placeBox({ style }: HTMLElement, { from, to }: Box, bounds: Box): void {
  const [left, top] = toShares([from[0], to[1]], bounds);
  const [right, bottom] = toShares([to[0], from[1]], bounds);
  style.inset = [top, 1 - right, 1 - bottom, left].map(percent).join(' ');
}

/** A function on the domain, with axes and a colour bar. */
export class Plane {
  /** Covers the mesh's bounding box exactly. */
  readonly overlay = element('div', { class: 'overlay' });
  readonly root: HTMLElement;
  private readonly canvas: HTMLCanvasElement;
  private readonly lines = svgElement('svg', { viewBox: '0 0 1 1', preserveAspectRatio: 'none' });
  private readonly message = element('p', { class: 'message' });
  private readonly area: HTMLElement;
  private readonly xAxis = element('div', { class: 'axis x' });
  private readonly yAxis = element('div', { class: 'axis y' });
  private readonly low = element('span');
  private readonly high = element('span');

  /** @param symbol What the colours stand for. */
  constructor(label: string, symbol: string) {
    this.canvas = element('canvas', { role: 'img', 'aria-label': label });
    this.area = element('div', { class: 'area' }, this.canvas, this.lines, this.message, this.overlay);
    const bar = element('div', { class: 'bar' });
    bar.style.background = `linear-gradient(to right, ${SHADES.join()})`;
    const scale = element('div', { class: 'axis' }, this.low, element('i', {}, symbol), this.high);
    const colours = element('div', { class: 'colours' }, bar, scale);
    this.root = element('div', { class: 'plane' }, this.yAxis, this.area, this.xAxis, colours);
  }

  /** Draws the outline of the mesh and of these regions of it. */
  setDomain({ mesh, bounds }: Domain, regions: readonly string[]): void {
    const [width, height] = sidesOf(bounds);
    const aspect = clamp(width / height, 1 / 4, 4);
    this.root.style.setProperty('--aspect', String(aspect));
    this.canvas.width = Math.round(RESOLUTION * Math.min(1, aspect));
    this.canvas.height = Math.round(RESOLUTION / Math.max(1, aspect));
    const path = (name: string, cells?: Iterable<number>): SVGElement => {
      const edges = outline(mesh, cells).map(
        (ends) => `M${ends.map((end) => toShares(end, bounds)).join('L')}`,
      );
      return svgElement('path', { class: name, d: edges.join('') });
    };
    this.lines.replaceChildren(
      path('edge'),
      ...regions.map((name) => path('region', mesh.regions?.get(name) ?? [])),
    );
    [this.xAxis, this.yAxis].forEach((axis, i) => {
      const [from, to] = [bounds.from[i], bounds.to[i]].map((end) =>
        element('span', {}, formatNumber(end, 3)),
      );
      axis.replaceChildren(from, element('i', {}, 'xy'[i]), to);
    });
    this.clear();
  }

  /** Colours run from −`limit` to `limit`. */
  paint(mesh: Mesh, values: Float64Array, limit: number): void {
    if (!Number.isFinite(limit)) return this.clear('The state has overflowed.');
    const { width, height } = this.canvas;
    const pixels = paintField(mesh, values, { width, height, limit });
    this.canvas.getContext('2d')!.putImageData(new ImageData(pixels, width, height), 0, 0);
    this.message.textContent = '';
    this.low.textContent = formatNumber(-limit, 2);
    this.high.textContent = formatNumber(limit, 2);
  }

  clear(message = ''): void {
    this.canvas.getContext('2d')!.clearRect(0, 0, this.canvas.width, this.canvas.height);
    this.message.textContent = message;
    this.low.textContent = this.high.textContent = '';
  }
}
