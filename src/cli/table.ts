/** Text from a user's file, without the control characters that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** Five significant digits, and a dash for what does not exist. */
export function figure(value: number | null | undefined, digits = 5): string {
  if (value === null || value === undefined) return '-';
  const size = Math.abs(value);
  return size === 0
    ? '0'
    : size >= 10 ** digits || size < 1e-3
      ? value.toExponential(digits - 2)
      : value.toPrecision(digits);
}

/** A setting, without the zeros that would pad it: 0.01, 3600, 1e-9. */
export function plainFigure(value: number, digits = 3): string {
  const short = Number(value.toPrecision(digits));
  return short !== 0 && (Math.abs(short) < 1e-3 || Math.abs(short) >= 1e7)
    ? short.toExponential()
    : String(short);
}

/** Aligned columns. Those named in `left` are text; the rest are numbers. */
export function table(rows: readonly (readonly string[])[], left: readonly number[] = []): string {
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j]?.length ?? 0)));
  const align = (cell: string, j: number): string =>
    left.includes(j) ? cell.padEnd(widths[j]) : cell.padStart(widths[j]);
  return rows.map((row) => row.map(align).join('  ').trimEnd()).join('\n');
}
