import type jsep from 'jsep';
import { choice, comparisons, functions, logicalNot, negation, operators, variadic } from './operations.js';
import type { Operation } from './operations.js';
import type { Place } from './place.js';
import { parseSyntax } from './syntax.js';
import { quote, suggest } from './wording.js';

export const AXES = ['x', 'y', 'z'] as const;
export type Variable = (typeof AXES)[number] | 't';

/** An expression in postfix order: each operation comes after its operands. */
export type Expression = readonly (number | Variable | Operation)[];

/** A problem's named constants. */
export type Parameters = ReadonlyMap<string, number>;

const VARIABLES: readonly string[] = [...AXES, 't'];
const CONSTANTS: Readonly<Record<string, number>> = { pi: Math.PI, Pi: Math.PI, PI: Math.PI, e: Math.E };

/** What a name already means in an expression, if anything. */
export function meaningOf(name: string): 'variable' | 'constant' | 'function' | undefined {
  if (VARIABLES.includes(name)) return 'variable';
  if (Object.hasOwn(CONSTANTS, name)) return 'constant';
  return Object.hasOwn(functions, name.toLowerCase()) ? 'function' : undefined;
}

function translateName(name: string, place: Place, parameters: Parameters): number | Variable {
  if (parameters.has(name)) return parameters.get(name)!;
  if (VARIABLES.includes(name)) return name as Variable;
  if (Object.hasOwn(CONSTANTS, name)) return CONSTANTS[name];
  if (Object.hasOwn(functions, name)) throw place.error(`${name} is a function: write ${name}(…)`);
  const cure = /^[xyzt]{2,4}$/.test(name)
    ? `write ${[...name].join('*')}`
    : suggest(name, [...VARIABLES, 'pi', 'e', ...parameters.keys()]);
  throw place.error(`unknown name ${quote(name)}: ${cure}`);
}

/** A piece of syntax that is still to be translated, or a finished term. */
type Piece = jsep.Expression | Expression[number];

function translateCall(call: jsep.CallExpression, place: Place, parameters: Parameters): Piece[] {
  // jsep takes true, false, null and this for more than names.
  const typed = String(call.callee.name ?? call.callee.raw ?? 'this');
  if (VARIABLES.includes(typed) || Object.hasOwn(CONSTANTS, typed) || parameters.has(typed)) {
    throw place.error(`${typed} is not a function: write ${typed}*(…)`);
  }
  const name = typed.toLowerCase();
  if (!Object.hasOwn(functions, name)) {
    throw place.error(`unknown function ${quote(typed)}: ${suggest(typed, Object.keys(functions))}`);
  }
  const operation = functions[name];
  const [first, ...rest] = call.arguments;
  const given = call.arguments.length;
  if (variadic.includes(name) && given > 1) return [first, ...rest.flatMap((next) => [next, operation])];
  if (given === operation.arity) return [...call.arguments, operation];
  const wanted = operation.arity === 1 ? '1 argument' : '2 arguments';
  const hint = given > operation.arity ? ': write decimals with a point' : '';
  throw place.error(`${name} takes ${wanted}, not ${given}${hint}`);
}

function isBareComparison(node: jsep.Expression): boolean {
  return (
    node.type === 'BinaryExpression' && !node.grouped && Object.hasOwn(comparisons, String(node.operator))
  );
}

/** The operands of a node, and then its operation. */
function translate(node: jsep.CoreExpression, place: Place, parameters: Parameters): Piece[] {
  switch (node.type) {
    case 'Identifier':
      return [translateName(node.name, place, parameters)];
    case 'Literal':
      return [typeof node.value === 'number' ? node.value : translateName(node.raw, place, parameters)];
    case 'UnaryExpression':
      if (node.operator === '+') return [node.argument];
      return [node.argument, node.operator === '-' ? negation : logicalNot];
    case 'BinaryExpression':
      if (Object.hasOwn(comparisons, node.operator) && [node.left, node.right].some(isBareComparison)) {
        throw place.error('comparisons do not chain: write a < b && b < c');
      }
      return [node.left, node.right, operators[node.operator]];
    case 'ConditionalExpression':
      return [node.test, node.consequent, node.alternate, choice];
    case 'CallExpression':
      return translateCall(node, place, parameters);
    case 'ThisExpression':
      return [translateName('this', place, parameters)];
    default:
      throw place.error('an operator is missing between two values');
  }
}

/** Reads an expression in x, y, z and t. It does not recurse, since a long sum is a deep tree. */
export function parseExpression(text: string, place: Place, parameters: Parameters = new Map()): Expression {
  const reversed: Expression[number][] = [];
  const pending: Piece[] = [parseSyntax(text, place)];
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    if (typeof piece !== 'object' || !('type' in piece)) reversed.push(piece);
    else pending.push(...translate(piece as jsep.CoreExpression, place, parameters));
  }
  return reversed.reverse();
}
