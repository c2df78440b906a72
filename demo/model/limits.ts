/** A link starts its solve unasked, so it may ask for much less than the library allows. */
export const linkLimits = {
  characters: 64_000,
  decompressedBytes: 1_000_000,
  nodes: 20_000,
  actuators: 64,
  sensors: 64,
  timeSteps: 20_000,
  riccatiSteps: 2_000,
  modes: 200,
} as const;

/** The largest file that the page opens. */
export const MOST_FILE_BYTES = 50_000_000;

const SIZE_NAMES = {
  nodes: 'nodes',
  actuators: 'actuators',
  sensors: 'sensors',
  timeSteps: 'time steps',
  riccatiSteps: 'Riccati steps',
  modes: 'weighed modes',
};

/** How much work a problem asks for. Nodes and time steps are counted after refinement, and a controller's samples as steps. */
export type Sizes = Readonly<Record<keyof typeof SIZE_NAMES, number>>;

export function grouped(count: number): string {
  return count < 1e15 ? count.toLocaleString('en-US') : 'too many';
}

/** Completes "This link …" for a size that is past its limit, if there is one. */
export function linkExcess(sizes: Sizes): string | undefined {
  const key = (Object.keys(SIZE_NAMES) as (keyof Sizes)[]).find((key) => sizes[key] > linkLimits[key]);
  return (
    key &&
    `asks for ${grouped(sizes[key])} ${SIZE_NAMES[key]}, and the limit for a link is ${grouped(linkLimits[key])}`
  );
}
