// Numbers as messages show them.

/** Six significant digits at most, so that 0.1·3 reads 0.3. */
export function short(value: number): number {
  return Number(value.toPrecision(6));
}

/** "1 actuator", "266,113 nodes". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
