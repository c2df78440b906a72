import { care, dare, dlyap, lyap, type RiccatiInput, type RiccatiResult } from '../../api/algebraic.js';
import type { Provenance } from '../../api/options.js';
import { badInput, hasCode, RiccatiError } from '../../core/errors.js';
import { fromFunction, type Matrix, toRows } from '../../core/matrix.js';
import { JsonRows } from '../../formats/json-text.js';
import { checkOutputName, matrixFiles, readMatrices, readMatrix } from '../../formats/matrices/index.js';
import { checkWritable, readBytes, writeFiles } from '../../node/files.js';
import { type Context, describeBackend, type Output, type SolveFlags } from '../command.js';
import { figure, table } from '../table.js';

const solvers = { care, dare, lyap, dlyap };

type Name = keyof typeof solvers;
type EquationFlags = SolveFlags & { poles?: boolean; lowRank?: boolean };

/** A result, its matrices to store, and the lines that follow them. */
interface Answer {
  readonly result: Provenance & { residual: number; errorEstimate?: number };
  readonly matrices: Record<string, Matrix>;
  readonly data: () => object;
  readonly lines: string[];
}

/** A larger matrix is not printed as text. */
const MOST_PRINTED = 12;

/** The matrices for a solver, and what there is to say of their files. */
interface Gathered {
  readonly input: RiccatiInput;
  readonly notices: string[];
  /** The container file, and the matrices that were taken from it. */
  readonly container?: string;
  readonly contained: string[];
}

/** The matrices of one container file and of any `NAME=FILE`, which take precedence. */
function gather(name: Name, inputs: string[], lowRank: boolean): Gathered {
  const names = ['A', 'Q', 'C', 'E', ...(name.endsWith('are') ? ['B', 'R', 'S'] : [])];
  const given = inputs.map((input) => ({ input, named: /^([a-z])=(.+)$/is.exec(input) }));
  const containers = given.filter(({ named }) => !named).map(({ input }) => input);
  if (containers.length > 1)
    throw badInput(`give one file that holds all matrices, or name each, as in A=${containers[0]}`);
  const others = new Set<string>();
  const unused = { keys: ['D', 'M'], found: (key: string) => others.add(key) };
  const contained = new Map(
    containers.flatMap((path) => [...readMatrices(readBytes(path), path, names, unused)]),
  );
  const single = new Map<string, ReturnType<typeof readMatrix>>();
  for (const [, letter, path] of given.flatMap(({ named }) => (named ? [named] : []))) {
    const key = letter.toUpperCase();
    if (!names.includes(key))
      throw badInput(`${name} takes no matrix ${letter}: its matrices are ${names.join(', ')}`);
    if (single.has(key)) throw badInput(`${key} is given twice`);
    single.set(key, readMatrix(readBytes(path), path, key));
  }
  // A saved model often has its output matrix C beside the weight. C stands for Q only where there is no Q.
  if (single.has('C') || (lowRank && contained.has('C'))) contained.delete('Q');
  if (single.has('Q') || contained.has('Q')) contained.delete('C');
  const input = Object.fromEntries([...contained, ...single]) as unknown as RiccatiInput;
  const [container] = containers;
  const notices: string[] = [];
  if (others.has('D') && names.includes('B') && input.C !== undefined) {
    notices.push(
      `${container} has a D, which is not used: the cost weighs Cx, not Cx + Du. For that, give S = CᵀD and add DᵀD to R.`,
    );
  } else if (others.has('D'))
    notices.push(`${container} has a D, which is not used: it is no part of this equation.`);
  if (others.has('M') && input.E === undefined) {
    notices.push(
      `${container} has an M, which is not used, so E is I. If M is the mass matrix, save it as E.`,
    );
  }
  return { input, notices, container, contained: [...contained.keys()].filter((key) => !single.has(key)) };
}

/** Benchmark files hold other things by the names of the optional matrices, such as Gramians' factors as R and S. */
function withCure(error: unknown, { container, contained }: Gathered): unknown {
  const optional = ['R', 'S', 'E'];
  if (!hasCode(error, 'bad-input') || !optional.includes(error.key!) || !contained.includes(error.key!))
    return error;
  const kept = ['A', 'B', 'C', 'Q', ...(error.key === 'E' ? [] : ['E'])].filter((key) =>
    contained.includes(key),
  );
  const cure = kept.map((key) => `${key}=${container}`).join(' ');
  const message = `${error.message}; if the file's ${error.key} is something else, name the matrices to take: ${cure}`;
  return new RiccatiError(error.code, message, error.key);
}

async function solveDense(
  name: Name,
  input: RiccatiInput,
  { backend, method, poles, tolerance }: EquationFlags,
  context: Context,
): Promise<Answer> {
  if (tolerance !== undefined)
    throw badInput(
      '--tolerance goes with --low-rank: the dense solver always reaches the accuracy of float64',
    );
  const result: Omit<RiccatiResult, 'K'> & { K?: number[][] } = await solvers[name](input, {
    backend,
    method,
    poles,
    ...context,
  });
  const flat = (rows: number[][]): Matrix => fromFunction(rows.length, rows[0].length, (i, j) => rows[i][j]);
  const complex = result.poles?.map(({ re, im }) => [
    figure(re, 6),
    im === 0 ? '' : `${im < 0 ? '-' : '+'} ${figure(Math.abs(im), 6)}i`,
  ]);
  return {
    result,
    matrices: { X: flat(result.X), ...(result.K?.length ? { K: flat(result.K) } : {}) },
    data: () => result,
    lines: complex
      ? [
          `Poles:\n${table(
            complex.map((row) => ['', ...row]),
            [2],
          )}\n`,
        ]
      : [],
  };
}

async function solveLowRank(
  name: Name,
  input: RiccatiInput,
  { backend, tolerance, out }: EquationFlags,
  context: Context,
): Promise<Answer> {
  const { careLowRank, lyapLowRank } = await import('../../api/low-rank.js');
  const solve = name === 'care' ? careLowRank : lyapLowRank;
  const { Z, K, ...result } = (await solve(input as Required<RiccatiInput>, {
    backend,
    tolerance,
    ...context,
  })) as Awaited<ReturnType<typeof careLowRank>>;
  return {
    result,
    matrices: { Z, ...(K && { K }) },
    // Z can run to hundreds of megabytes as text, so it is left out when it goes to a file.
    data: () => ({
      ...(out === undefined && { Z: new JsonRows(Z) }),
      ...(K && { K: new JsonRows(K) }),
      rank: Z.cols,
      ...result,
    }),
    lines: [
      `X = ZZ' has rank ${Z.cols}, after ${result.iterations} shifts. The residual over C'C is ${result.relativeResidual.toExponential(1)}.`,
    ],
  };
}

function describeMatrix(name: string, matrix: Matrix, stored: boolean): string {
  if (Math.max(matrix.rows, matrix.cols) > MOST_PRINTED)
    return `${name} is ${matrix.rows}×${matrix.cols}${stored ? '' : ': use --out or --json to get it'}.`;
  return `${name} =\n${table(toRows(matrix).map((row) => ['', ...row.map((value) => figure(value, 7))]))}\n`;
}

export async function equationCommand(
  name: Name,
  inputs: string[],
  flags: EquationFlags,
  context: Context,
): Promise<Output> {
  const { out, lowRank = false } = flags;
  if (out !== undefined) {
    checkOutputName(out);
    checkWritable(out);
  }
  const gathered = gather(name, inputs, lowRank);
  const { result, matrices, data, lines } = await (lowRank ? solveLowRank : solveDense)(
    name,
    gathered.input,
    flags,
    context,
  ).catch((error: unknown) => Promise.reject(withCure(error, gathered)));
  const notices = [...gathered.notices, ...result.notices];
  const files = out === undefined ? [] : matrixFiles(out, matrices);
  await writeFiles(files, context);
  const estimate =
    result.errorEstimate === undefined
      ? ''
      : `, relative error of X about ${result.errorEstimate.toExponential(0)}`;
  const text = (): string =>
    [
      ...Object.entries(matrices).map(([key, matrix]) => describeMatrix(key, matrix, out !== undefined)),
      ...lines,
      `Residual ${result.residual.toExponential(1)}${estimate}${matrices.K ? '; the closed loop under u = -Kx is stable' : ''}.`,
      `Computed on ${describeBackend(result.backend)}.`,
      ...files.map(({ path }) => `Wrote ${path}.`),
    ].join('\n');
  return { data: () => ({ ...data(), notices }), text, notices };
}
