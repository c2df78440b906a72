import type { Box } from 'riccati-gpu';
import { formatNumber } from 'riccati-gpu/plots';
import type { Actuators } from '../model/draft.js';
import { addBoxes, type Domain, moved, resized, sidesOf } from '../model/geometry.js';
import { byId, element } from './dom.js';
import { placeBox } from './plane.js';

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

/** Moves, resizes, adds and removes actuators. It shows the same boxes on each of its overlays. */
export class ActuatorEditor {
  private domain?: Domain;
  private boxes: readonly Box[] = [];
  /** The regions and shapes that a file gives beside its boxes. An edit of the boxes keeps them. */
  private others: Actuators = {};
  private selected = 0;
  private dragging = false;
  private readonly add = byId<HTMLButtonElement>('add');
  private readonly remove = byId<HTMLButtonElement>('remove');
  private readonly grid = byId<HTMLSelectElement>('grid');
  private readonly regions = byId('regions');

  constructor(
    private readonly overlays: readonly HTMLElement[],
    private readonly onChange: (placement: Actuators) => void,
  ) {
    this.add.onclick = () => this.commit(addBoxes(this.domain!, this.boxes), this.boxes.length);
    this.remove.onclick = () => this.removeSelected();
    this.grid.onchange = () => onChange({ count: Number(this.grid.value) });
  }

  show(domain: Domain, { count, boxes, regions, shapes }: Actuators): void {
    if (this.dragging) return;
    this.others = boxes ? { ...(regions && { regions }), ...(shapes && { shapes }) } : {};
    this.grid.selectedIndex = Math.max(
      0,
      [...this.grid.options].findIndex(({ value }) => value === String(count)),
    );
    this.domain = domain;
    this.boxes = domain.boxes;
    this.showRegions(domain);
    this.draw();
  }

  private showRegions({ mesh, regions }: Domain): void {
    // A region that is the whole domain is only a label, unless the problem acts on it.
    const names = [...(mesh.regions ?? [])]
      .filter(([name, cells]) => 3 * cells.length < mesh.cells.length || regions.includes(name))
      .map(([name]) => name);
    const focused = [...this.regions.querySelectorAll('input')].indexOf(
      document.activeElement as HTMLInputElement,
    );
    const ticks = names.map((name) => {
      const tick = element('input', { type: 'checkbox' });
      tick.checked = regions.includes(name);
      tick.onchange = () => {
        const chosen = names.filter((_, i) => ticks[i].checked);
        this.onChange(chosen.length > 0 ? { regions: chosen } : { boxes: addBoxes(this.domain!, []) });
      };
      return tick;
    });
    this.regions.hidden = names.length === 0;
    this.regions.replaceChildren(
      'Or act on regions of the mesh:',
      ...ticks.map((tick, i) => element('label', {}, tick, names[i])),
    );
    ticks[focused]?.focus();
  }

  /** Regions are numbered before boxes. */
  private numberOf(index: number): number {
    return (this.others.regions?.length ?? 0) + index + 1;
  }

  /** Elements are kept and changed, so that focus and a captured pointer stay with them. */
  private draw(): void {
    const { boxes } = this;
    this.selected = Math.max(0, Math.min(this.selected, boxes.length - 1));
    for (const overlay of this.overlays) {
      while (overlay.children.length > boxes.length) overlay.lastChild!.remove();
      while (overlay.children.length < boxes.length) overlay.append(this.create(overlay));
      boxes.forEach((box, index) => {
        const node = overlay.children[index] as HTMLElement;
        const range = (i: number): string =>
          `${formatNumber(box.from[i], 3)} to ${formatNumber(box.to[i], 3)}`;
        node.firstChild!.textContent = String(this.numberOf(index));
        placeBox(node, box, this.domain!.bounds);
        node.classList.toggle('selected', index === this.selected);
        node.ariaLabel =
          node.title = `Actuator ${this.numberOf(index)}: x from ${range(0)}, y from ${range(1)}`;
      });
    }
    this.add.disabled = false;
    this.remove.disabled = boxes.length < 2;
    this.remove.textContent = boxes.length < 2 ? 'Remove' : `Remove no. ${this.numberOf(this.selected)}`;
  }

  private create(overlay: HTMLElement): HTMLElement {
    const index = overlay.children.length;
    const handle = element('span', { class: 'handle' });
    const attributes = { class: 'actuator', tabindex: '0', role: 'application', 'aria-describedby': 'keys' };
    const node = element('div', attributes, String(this.numberOf(index)), handle);
    node.onfocus = () => this.select(index);
    node.onkeydown = (event) => this.press(event, overlay);
    node.onpointerdown = (event) => {
      if (event.button !== 0 || this.dragging) return;
      this.select(index);
      this.drag(event, node, event.target === handle ? resized : moved);
    };
    return node;
  }

  private select(index: number): void {
    this.selected = index;
    this.draw();
  }

  private drag(start: PointerEvent, node: HTMLElement, change: typeof moved): void {
    const { boxes: before, selected } = this;
    const { bounds } = this.domain!;
    const [wide, tall] = sidesOf(bounds);
    const { width, height } = node.parentElement!.getBoundingClientRect();
    this.dragging = true;
    node.setPointerCapture(start.pointerId);
    node.onpointermove = ({ clientX, clientY, pointerId }) => {
      const [dx, dy] = [clientX - start.clientX, start.clientY - clientY];
      if (pointerId !== start.pointerId || (this.boxes === before && Math.hypot(dx, dy) < DRAG_THRESHOLD))
        return;
      this.boxes = before.with(
        selected,
        change(before[selected], [(dx * wide) / width, (dy * tall) / height], bounds),
      );
      this.draw();
    };
    node.onlostpointercapture = () => {
      node.onpointermove = node.onlostpointercapture = null;
      this.dragging = false;
      if (this.boxes !== before) this.commit(this.boxes);
    };
  }

  private press(event: KeyboardEvent, overlay: HTMLElement): void {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const { boxes, selected } = this;
    const { bounds } = this.domain!;
    const shift = ARROWS[event.key]?.map((sign, axis) => sign * KEY_STEP * sidesOf(bounds)[axis]);
    if (shift)
      this.commit(boxes.with(selected, (event.shiftKey ? resized : moved)(boxes[selected], shift, bounds)));
    else if (['Delete', 'Backspace'].includes(event.key)) this.removeSelected();
    else return;
    event.preventDefault();
    (overlay.children[this.selected] as HTMLElement).focus();
  }

  private removeSelected(): void {
    if (this.boxes.length > 1) this.commit(this.boxes.toSpliced(this.selected, 1));
  }

  private commit(boxes: readonly Box[], selected = this.selected): void {
    this.boxes = boxes;
    this.select(selected);
    this.onChange({ ...this.others, boxes });
  }
}
