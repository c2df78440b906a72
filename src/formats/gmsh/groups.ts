import { checkLimit, limits } from '../../core/limits.js';
import { quote } from './cursor.js';
import type { Elements } from './contents.js';

/** The physical groups of one dimension, under the names that a problem file uses. */
export class Groups {
  /** The numbers of the unnamed groups that gave way to a name, and what each is called instead. */
  private readonly renamed = new Map<string, string>();
  private readonly names: ReadonlySet<string>;
  /** The owners that have an element. */
  private readonly owners: ReadonlySet<number>;

  constructor(
    private readonly elements: Elements,
    private readonly kind: 'cells' | 'facets',
    private readonly file: string,
  ) {
    this.owners = new Set(elements.owners.values());
    const tags = [...this.owners].flatMap((owner) => elements.groupsOf.get(owner) ?? []);
    this.names = new Set(tags.flatMap((tag) => this.givenName(tag) ?? []));
  }

  /** The names of the groups that an owner's elements are in. */
  of(owner: number): string[] {
    return (this.elements.groupsOf.get(owner) ?? []).map(
      (tag) => this.givenName(tag) ?? this.numberName(tag),
    );
  }

  /**
   * The members of each group that has any, ascending and each once. Item i is the cell or facet `members[i]`,
   * or none if that is negative, and comes from an element of the owner `ownerOf(i)`.
   */
  collect(members: Int32Array, ownerOf: (item: number) => number): Map<string, Int32Array> {
    const grouped = [...this.elements.groupsOf.keys()].filter((owner) => this.owners.has(owner));
    const owned = new Map(grouped.map((owner): [number, number[]] => [owner, []]));
    members.forEach((member, i) => member >= 0 && owned.get(ownerOf(i))?.push(member));
    const parts = new Map<string, number[][]>();
    let total = 0;
    for (const [owner, list] of owned) {
      for (const group of list.length > 0 ? this.of(owner) : []) {
        if (!parts.get(group)?.push(list)) parts.set(group, [list]);
        total += list.length;
      }
    }
    checkLimit(total, 4 * limits.cells, `${this.file}: the number of ${this.kind} in all physical groups`);
    const join = (lists: number[][]): Int32Array =>
      new Int32Array(lists.flat()).sort().filter((member, i, sorted) => i === 0 || member !== sorted[i - 1]);
    return new Map([...parts].map(([group, lists]) => [group, join(lists)]));
  }

  /** A notice for each name that `collect` has taken from an unnamed group. */
  notices(): string[] {
    return [...this.renamed].map(
      ([number, name]) =>
        `${this.file}: a group of ${this.kind} is named "${number}", ` +
        `so the unnamed group with the number ${number} goes by ${quote(name)}`,
    );
  }

  /** A sign is an orientation, and the name may stand under either sign. */
  private givenName(tag: number): string | undefined {
    const { groupNames } = this.elements;
    return groupNames.get(tag) ?? groupNames.get(-tag);
  }

  private numberName(tag: number): string {
    const number = String(Math.abs(tag));
    let name = number;
    while (this.names.has(name)) name = `#${name}`;
    if (name !== number) this.renamed.set(number, name);
    return name;
  }
}
