// Placements to start from, all of them allowed.
import { randomSource } from '../../core/random.js';
import { boxSides } from '../../fem/mesh.js';
import type { Box } from '../../fem/placement.js';
import type { Room } from '../../fem/room.js';

/** How often one box is dropped before its placement is given up, and how many placements are tried. */
const [MOST_DROPS, MOST_ATTEMPTS] = [60, 20];

function measure(box: Box): number {
  return boxSides(box).reduce((product, side) => product * side);
}

/** A seeded source: the same calls give the same placements. */
export class Starts {
  private readonly signed = randomSource(1);
  private readonly random = (): number => (this.signed() + 1) / 2;

  constructor(private readonly room: Room) {}

  /** The boxes themselves where they are allowed, and else as many of them as can stay. */
  near(boxes: readonly Box[]): Box[] | undefined {
    return this.seated(boxes, () => true) ?? this.anywhere(boxes);
  }

  anywhere(boxes: readonly Box[]): Box[] | undefined {
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const found = this.seated(boxes, () => false);
      if (found) return found;
    }
    return undefined;
  }

  /** One of the boxes jumps, which no descent could make it do. */
  withOneMoved(boxes: readonly Box[]): Box[] | undefined {
    const chosen = Math.floor(this.random() * boxes.length);
    return this.seated(boxes, (i) => i !== chosen);
  }

  /** Those that stay come first, and then the large ones. */
  private seated(boxes: readonly Box[], stays: (index: number) => boolean): Box[] | undefined {
    const { room } = this;
    const order = [...boxes.keys()].sort(
      (i, j) => Number(stays(j)) - Number(stays(i)) || measure(boxes[j]) - measure(boxes[i]),
    );
    const taken: Box[] = [];
    for (const i of order) {
      let box = stays(i) ? room.settled(boxes[i], taken) : undefined;
      for (let drop = 0; !box && drop < MOST_DROPS; drop++)
        box = room.settled(room.dropped(boxes[i], this.random), taken);
      if (!box) return undefined;
      taken.push(box);
    }
    return boxes.map((_, i) => taken[order.indexOf(i)]);
  }
}
