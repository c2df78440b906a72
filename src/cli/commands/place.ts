import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { placeActuators, type PlaceOptions } from '../../api/place.js';
import { badInput } from '../../core/errors.js';
import { checkWritable, readBytes, writeFiles } from '../../node/files.js';
import { formatBox } from '../../pde/wording.js';
import { rewriteProblem } from '../../problem/rewrite.js';
import { counted } from '../../report/format.js';
import { renderPlacement } from '../../report/placement.js';
import { type Context, describeBackend, type Output } from '../command.js';
import { freeName, onePlant, type PlantFlags } from '../flags.js';
import { loadProblem } from '../problem-file.js';
import { figure, table } from '../table.js';

type PlaceFlags = PlantFlags &
  Pick<PlaceOptions, 'backend' | 'for' | 'starts'> & { readonly out?: string; readonly report?: string };

/** A path that is relative to `file`, as seen from `out`. Absolute paths and addresses hold from anywhere. */
function relocated(path: string, file: string, out: string): string {
  if (isAbsolute(path) || path.includes('://') || resolve(dirname(file)) === resolve(dirname(out)))
    return path;
  return relative(dirname(out), resolve(dirname(file), path)).replaceAll(sep, '/');
}

export async function placeCommand(file: string, flags: PlaceFlags, context: Context): Promise<Output> {
  const { backend, starts, report, out = freeName('placed', '.yaml') } = flags;
  if (!/\.(ya?ml|json)$/i.test(out))
    throw badInput(`a problem is stored as .yaml, .yml or .json, and --out is ${out}`);
  if (report !== undefined && !/\.html?$/i.test(report))
    throw badInput(`the report is an .html file, and --report is ${report}`);
  for (const path of [out, report ?? out]) checkWritable(path);
  const source = readBytes(file);
  const plant = onePlant('a placement', flags);
  const placed = await placeActuators(loadProblem(file, source), {
    backend,
    for: flags.for,
    starts,
    ...plant,
    ...context,
  });
  const { boxes, boxesBefore, cost, costBefore, unknowns, details, notices } = placed;
  const content = rewriteProblem(source, file, {
    boxes,
    replacesAll: plant.actuators !== undefined,
    parameters: plant.parameters,
    relocate: (path) => relocated(path, file, out),
    json: /\.json$/i.test(out),
  });
  const pages =
    report === undefined
      ? []
      : [{ path: report, content: renderPlacement(placed, `Placement for ${basename(file)}`) }];
  await writeFiles([{ path: out, content }, ...pages], context);

  const first = details.sites.actuators.findIndex((site) => 'box' in site);
  const rows = [
    ['Stored in', out],
    ...pages.map(({ path }) => ['Report', path]),
    [
      'Cost of',
      `${placed.for === 'worst' ? 'the worst state of norm 1' : 'the initial state'}, on ${counted(unknowns, 'unknown')}`,
    ],
    ['Before', costBefore === null ? 'no stabilising gain' : figure(costBefore)],
    ['After', figure(cost)],
    ...boxes.map((box, i) => [
      `Actuator ${first + i + 1}`,
      `${formatBox(box)}, was ${formatBox(boxesBefore[i])}`,
    ]),
    ['Computed on', describeBackend(placed.backend)],
  ];
  return {
    data: () => ({ file: out, report, ...placed, problem: undefined, details: undefined }),
    text: () => table(rows, [0, 1]),
    notices,
  };
}
