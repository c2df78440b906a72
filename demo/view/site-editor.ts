import type { Box } from 'riccati-gpu';
import { gridBoxes, moved, newBox, resized } from '../model/boxes.js';
import type { Draft } from '../model/draft.js';
import { type Domain, hasMesh, type Marks, sidesOf } from '../model/geometry.js';
import { actuatorCount, firstOf, type Kind, withGrid, withMark } from '../model/sites.js';
import { byId, element } from './dom.js';
import { coordinate, placeBox } from './places.js';
import { showRegions } from './regions.js';

/** An arrow key's step, as a share of the domain's side. */
const KEY_STEP = 0.02;

/** A pointer that has moved less than this many pixels is only selecting. */
const DRAG_THRESHOLD = 3;

const ARROWS: Record<string, number[]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

const NO_MARKS: Marks = { actuator: [], point: [], patch: [] };

export interface SiteEdit {
  readonly draft: Draft;
  /** Where an actuator's box was edited: all of those that there are now. */
  readonly boxes?: readonly Box[];
  /** Whether a pointer still holds what it moved. */
  readonly isHeld?: boolean;
}

/** An element that holds the marks of one kind, on one picture. */
export interface Overlay {
  readonly kind: Kind;
  readonly root: HTMLElement;
}

/** Moves, resizes, adds and removes actuators and sensors. It shows the same marks on each overlay of their kind. */
export class SiteEditor {
  marks = NO_MARKS;
  private domain?: Domain;
  private selected: { kind: Kind; index: number } = { kind: 'actuator', index: 0 };
  private dragging = false;
  private readonly add = {
    actuator: byId<HTMLButtonElement>('add'),
    point: byId<HTMLButtonElement>('add-sensor'),
  };
  private readonly remove = byId<HTMLButtonElement>('remove');
  private readonly grid = byId<HTMLSelectElement>('grid');

  constructor(
    private readonly overlays: readonly Overlay[],
    private readonly owner: { draft(): Draft; edit(edit: SiteEdit): void; release(): void },
  ) {
    for (const kind of ['actuator', 'point'] as const) {
      this.add[kind].onclick = () => {
        this.selected = { kind, index: this.marks[kind].length };
        this.commit(newBox(this.domain!, Object.values(this.marks).flat(), kind === 'point' ? 0 : undefined));
      };
    }
    this.remove.onclick = () => this.removeSelected();
    this.grid.onchange = () => this.useGrid(Number(this.grid.value));
  }

  get dimension(): number | undefined {
    return this.domain?.mesh.dimension;
  }

  /** Nothing can be edited until the next `show`, since the marks may not be the problem's. */
  clear(): void {
    this.domain = undefined;
    this.showMarks(NO_MARKS);
    byId<HTMLFieldSetElement>('tools').disabled = true;
  }

  show(domain: Domain): void {
    this.domain = domain;
    const tools = byId<HTMLFieldSetElement>('tools');
    [tools.disabled, tools.hidden] = [false, !hasMesh(domain)];
    const options = [1, 2, 3, 4].map((m) =>
      domain.mesh.dimension === 1
        ? new Option(`${m} in a row`, String(m))
        : new Option(`${m} × ${m}`, String(m * m)),
    );
    this.grid.replaceChildren(this.grid.options[0], ...options);
    if (!this.dragging) this.showMarks(domain.marks);
    this.showRegions();
  }

  showMarks(marks: Marks): void {
    this.marks = marks;
    const { kind, index } = this.selected;
    this.selected =
      marks[kind].length > 0
        ? { kind, index: Math.min(index, marks[kind].length - 1) }
        : { kind: 'actuator', index: 0 };
    this.draw();
  }

  private showRegions(): void {
    showRegions(
      this.domain!,
      this.owner.draft,
      () => this.marks,
      (draft) => this.rearrange(draft, this.marks.actuator),
    );
  }

  private useGrid(count: number): void {
    const draft = withGrid(this.owner.draft(), this.domain!, this.marks, count);
    const { ratio } = draft.problem.actuators!;
    if (typeof ratio !== 'string') return this.rearrange(draft, gridBoxes(this.domain!.bounds, count, ratio));
    // Only the worker evaluates expressions, so the next `show` tells where these boxes are.
    this.owner.edit({ draft });
    this.clear();
  }

  /** Takes an edit of the actuators, after which these are their boxes. */
  private rearrange(draft: Draft, boxes: readonly Box[]): void {
    this.owner.edit({ draft, ...(boxes.length > 0 && { boxes }) });
    this.showMarks({ ...this.marks, actuator: boxes });
    this.showRegions();
  }

  private numberOf(kind: Kind, index: number): number {
    return firstOf(this.owner.draft().problem, kind) + index + 1;
  }

  /** A list that could not be drawn cannot be edited either. */
  private isWhole(kind: 'actuator' | 'point'): boolean {
    const { actuators, sensors } = this.owner.draft().problem;
    return (
      this.marks[kind].length > 0 ||
      !(kind === 'point' ? sensors?.points : (actuators?.boxes ?? actuators?.count))
    );
  }

  private get canRemove(): boolean {
    const { kind, index } = this.selected;
    return (
      index in this.marks[kind] &&
      (kind !== 'actuator' || actuatorCount(this.owner.draft().problem, this.marks) > 1)
    );
  }

  /** Elements are kept and changed, so that focus and a captured pointer stay with them. */
  private draw(): void {
    const { selected } = this;
    for (const overlay of this.overlays) {
      const { kind, root } = overlay;
      const boxes = this.marks[kind];
      while (root.children.length > boxes.length) root.lastChild!.remove();
      while (root.children.length < boxes.length) root.append(this.create(overlay));
      boxes.forEach((box, index) => {
        const { bounds } = this.domain!;
        const node = root.children[index] as HTMLElement;
        const number = this.numberOf(kind, index);
        const ranges = box.from.map((_, axis) => {
          const [from, to] = [box.from, box.to].map((corner) => coordinate(corner[axis], bounds, axis));
          return `${'xy'[axis]} ${kind === 'point' ? `at ${from}` : `from ${from} to ${to}`}`;
        });
        node.firstChild!.textContent = `${kind === 'actuator' ? '' : 'S'}${number}`;
        placeBox(node, box, bounds);
        node.classList.toggle('selected', kind === selected.kind && index === selected.index);
        node.ariaLabel =
          node.title = `${kind === 'actuator' ? 'Actuator' : 'Sensor'} ${number}: ${ranges.join(', ')}`;
      });
    }
    byId('no-boxes').hidden = !this.domain || this.marks.actuator.length > 0 || !this.isWhole('actuator');
    if (!this.domain) return;
    for (const kind of ['actuator', 'point'] as const) this.add[kind].disabled = !this.isWhole(kind);
    const count = String(this.owner.draft().problem.actuators?.count);
    this.grid.selectedIndex = Math.max(
      0,
      [...this.grid.options].findIndex(({ value }) => value === count),
    );
    this.remove.disabled = !this.canRemove;
    const name = `${selected.kind === 'actuator' ? 'no. ' : 'S'}${this.numberOf(selected.kind, selected.index)}`;
    this.remove.textContent = this.canRemove ? `Remove ${name}` : 'Remove';
  }

  private create({ kind, root }: Overlay): HTMLElement {
    const index = root.children.length;
    const handle = element('span', { class: 'handle' });
    const attributes = {
      class: kind === 'actuator' ? kind : `sensor ${kind}`,
      tabindex: '0',
      role: 'application',
      'aria-describedby': 'keys',
    };
    const node = element('div', attributes, element('b'), kind === 'point' ? '' : handle);
    const select = (): void => {
      if (this.dragging) return;
      this.selected = { kind, index };
      this.draw();
    };
    node.onfocus = select;
    node.onkeydown = (event) => {
      select();
      if (!this.press(event)) return;
      event.preventDefault();
      (root.children[this.selected.index] as HTMLElement | undefined)?.focus();
    };
    node.onpointerdown = (event) => {
      if (event.button !== 0 || this.dragging) return;
      select();
      this.drag(event, node, event.target === handle ? resized : moved);
    };
    return node;
  }

  private drag(start: PointerEvent, node: HTMLElement, change: typeof moved): void {
    const { kind, index } = this.selected;
    const [before, { bounds }] = [this.marks[kind][index], this.domain!];
    const { width, height } = node.parentElement!.getBoundingClientRect();
    let hasMoved = false;
    this.dragging = true;
    node.setPointerCapture(start.pointerId);
    node.onpointermove = ({ clientX, clientY, pointerId }) => {
      const [dx, dy] = [clientX - start.clientX, start.clientY - clientY];
      if (pointerId !== start.pointerId || (!hasMoved && Math.hypot(dx, dy) < DRAG_THRESHOLD)) return;
      const shift = sidesOf(bounds).map((side, axis) => side * [dx / width, dy / height][axis]);
      hasMoved = this.commit(change(before, shift, bounds), true) || hasMoved;
    };
    // An element that is removed while it holds the pointer leaves this event to the document.
    const release = ({ pointerId }: PointerEvent): void => {
      if (pointerId !== start.pointerId) return;
      document.removeEventListener('lostpointercapture', release);
      node.onpointermove = null;
      this.dragging = false;
      if (hasMoved && this.domain) this.owner.release();
    };
    document.addEventListener('lostpointercapture', release);
  }

  /** Whether the key is one of the editor's. */
  private press({ key, shiftKey, altKey, ctrlKey, metaKey }: KeyboardEvent): boolean {
    if (altKey || ctrlKey || metaKey || this.dragging) return false;
    const { kind, index } = this.selected;
    const { bounds } = this.domain!;
    if (Object.hasOwn(ARROWS, key)) {
      const shift = sidesOf(bounds).map((side, axis) => ARROWS[key][axis] * KEY_STEP * side);
      this.commit((shiftKey && kind !== 'point' ? resized : moved)(this.marks[kind][index], shift, bounds));
    } else if (['Delete', 'Backspace'].includes(key)) this.removeSelected();
    else return false;
    return true;
  }

  private removeSelected(): void {
    if (this.canRemove) this.commit(undefined);
  }

  /** Puts a box in place of the selected mark, or removes that. Gives whether anything changed. */
  private commit(box: Box | undefined, isHeld = false): boolean {
    const { kind, index } = this.selected;
    const before = this.owner.draft();
    const draft = withMark(before, this.marks, kind, index, box);
    if (draft === before) return false;
    const boxes = this.marks[kind].toSpliced(index, 1, ...(box ? [box] : []));
    this.owner.edit({ draft, isHeld, ...(kind === 'actuator' && boxes.length > 0 && { boxes }) });
    this.showMarks({ ...this.marks, [kind]: boxes });
    if (!isHeld) this.showRegions();
    return true;
  }
}
