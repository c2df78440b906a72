/** A box with sides along the axes. */
export interface Box {
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** A named group of a mesh: one of its `regions`, or one of its `boundaries`. */
export interface Group {
  readonly of: 'cells' | 'facets';
  readonly name: string;
}
