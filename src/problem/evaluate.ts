import { AXES, parseExpression, type Expression, type Parameters } from './expression.js';
import { functions, type Operand, type Operation, operators } from './operations.js';
import type { Place } from './place.js';
import { type Phase, wave } from './wave.js';
import { quote } from './wording.js';

/** The most arrays of unchanging values that one expression keeps. Further ones are computed at each time. */
const MOST_KEPT = 32;

/** On fewer points a travelling wave is evaluated as it is written. */
const FEWEST_IN_A_WAVE = 256;

interface Value extends Operand {
  /** Whether it is computed anew at each time. */
  readonly timed: boolean;
  /** Whether it is the result of an operation at every point, in an array that nothing else reads. */
  readonly temporary: boolean;
  /** Its parts, if it is a sum of one in time and one in space. */
  readonly phase?: Phase;
}

function phaseOf(operation: Operation, operands: Value[]): Phase | undefined {
  if (operation !== operators['+'] && operation !== operators['-']) return undefined;
  const time = operands.findIndex(({ mask, timed }) => timed && !mask);
  const space = operands.findIndex(({ mask, timed }) => mask && !timed);
  if (time < 0 || space < 0) return undefined;
  const signs = [1, operation === operators['+'] ? 1 : -1];
  return {
    time: operands[time].values,
    timeSign: signs[time],
    space: operands[space].values,
    spaceSign: signs[space],
  };
}

/** Computes at once what does not hold t, and records the rest as steps that share a few arrays. */
class Plan {
  readonly steps: (() => void)[] = [];
  private readonly spare: Float64Array[] = [];
  private kept = 0;

  constructor(private readonly count: number) {}

  add(operation: Operation, operands: Value[]): Value {
    const travelling = this.asWave(operation, operands[0]);
    if (travelling) return travelling;
    const spatial = operands.some((operand) => operand.mask);
    const timed = operands.some((operand) => operand.timed) || (spatial && this.kept >= MOST_KEPT);
    const values = spatial ? this.arrayFor(operands, timed) : new Float64Array(1);
    const step = (): void => operation.apply(values, ...operands);
    if (timed) this.steps.push(step);
    else step();
    return { values, mask: spatial ? -1 : 0, timed, temporary: spatial, phase: phaseOf(operation, operands) };
  }

  private asWave(operation: Operation, argument: Value): Value | undefined {
    const f = operation === functions.sin ? Math.sin : operation === functions.cos && Math.cos;
    if (!f || !argument.phase || this.count < FEWEST_IN_A_WAVE || this.kept + 2 > MOST_KEPT) return undefined;
    this.kept += 2;
    // The last step was the argument's sum, which the wave does without.
    this.steps.splice(-1, 1, wave(f, argument.phase, argument.values));
    return { ...argument, phase: undefined };
  }

  private arrayFor(operands: Value[], timed: boolean): Float64Array {
    const temporaries = operands.filter((operand) => operand.temporary);
    if (!timed) return temporaries[0]?.values ?? new Float64Array(this.count);
    for (const operand of temporaries) {
      if (operand.timed) this.spare.push(operand.values);
      else this.kept++;
    }
    return this.spare.pop() ?? new Float64Array(this.count);
  }
}

function uniform(value: number, timed = false): Value {
  return { values: Float64Array.of(value), mask: 0, timed, temporary: false };
}

function coordinate(points: Float64Array, dimension: number, axis: number): Value {
  const values = new Float64Array(points.length / dimension);
  if (axis < dimension) for (let i = 0; i < values.length; i++) values[i] = points[i * dimension + axis];
  return { values, mask: -1, timed: false, temporary: false };
}

/** Fixes the points. The function returned gives the values there at a time, always in the same array. */
export function evaluator(
  expression: Expression,
  points: Float64Array,
  dimension: number,
): (time: number) => Float64Array {
  const count = points.length / dimension;
  const plan = new Plan(count);
  const clock = uniform(0, true);
  const variables: Record<string, Value> = { t: clock };
  const stack: Value[] = [];
  for (const term of expression) {
    if (typeof term === 'number') stack.push(uniform(term));
    else if (typeof term === 'object') stack.push(plan.add(term, stack.splice(-term.arity)));
    else
      stack.push(
        (variables[term] ??= coordinate(points, dimension, (AXES as readonly string[]).indexOf(term))),
      );
  }
  const [result] = stack;
  const values = result.mask ? result.values : new Float64Array(count);
  return (time) => {
    clock.values[0] = time;
    for (const step of plan.steps) step();
    return result.mask ? values : values.fill(result.values[0]);
  };
}

/** The value of an expression that has no coordinate, as a function of t. */
export function scalarEvaluator(expression: Expression): (time: number) => number {
  const valuesAt = evaluator(expression, new Float64Array(1), 1);
  return (time) => valuesAt(time)[0];
}

/** The value of an expression that may hold no variable. */
export function evaluateConstant(text: string, place: Place, parameters?: Parameters): number {
  const expression = parseExpression(text, place, parameters);
  const variable = expression.find((term) => typeof term === 'string');
  if (variable) throw place.error(`must be a constant, but ${quote(text)} depends on ${variable}`);
  return scalarEvaluator(expression)(0);
}
