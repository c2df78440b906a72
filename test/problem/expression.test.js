import fc from 'fast-check';
import jsep from 'jsep';
import { describe, expect, it } from 'vitest';
import { limits } from '../../src/core/limits.js';
import { randomSource } from '../../src/core/random.js';
import { evaluator } from '../../src/problem/evaluate.js';
import { parseExpression } from '../../src/problem/expression.js';
import { Place } from '../../src/problem/place.js';
import { attempt, failure, fieldOf } from './support.js';

/** At x = 3, y = 0.5, z = −2 and t = 4. */
const valueOf = (text) => fieldOf(text).at(Float64Array.of(3, 0.5, -2), 3)(4)[0];

describe('values', () => {
  it.each([
    ['-x^2', -9],
    ['(-x)^2', 9],
    ['-2**2', -4],
    ['2^3^2', 512],
    ['2**3^2', 512],
    ['2^-x', 0.125],
    ['2^-1^2', 0.5],
    ['2^-x*t', 0.5],
    ['2*x^2', 18],
    ['-abs(z)^2', -4],
    ['1 - -x', 4],
    ['t - x - 1', 0],
    ['t/2/2', 1],
    ['1.e1 + .5 + 2E-1', 10.7],
    ['x>1?.5:2', 0.5],
    ['x < 1 ? 1 : y < 1 ? 2 : 3', 2],
    ['x > 1 || y > 1 && z > 1', 1],
    ['(x > 1) == (y < 1)', 1],
    ['!(x >= 3) + (x <= 3) + (x != 3)', 1],
    ['x && z', 1],
    ['z > 0 ? log(z) : 7', 7],
    ['z > 0 && log(z) < 1', 0],
    ['z < 0 || log(z) < 1', 1],
    ['−2 × x · t', -24],
    ['cos(2*π) + Cos(PI)', 0],
    ['x ≤ 3 && x ≥ 3', 1],
    ['e^2', Math.exp(2)],
    ['max(x, y, t) + min(x, z)', 2],
    ['hypot(x, t, 12)', 13],
    ['mod(z, x)', 1],
    ['atan2(t, -t)', 0.75 * Math.PI],
    ['pow(z, x)', -8],
    ['round(-2.5)', -3],
    ['ln(x)', Math.log(3)],
  ])('%s is %d', (text, expected) => expect(valueOf(text)).toBeCloseTo(expected, 13));

  const names =
    'sin cos tan asin acos atan sinh cosh tanh asinh atanh exp log log2 log10 sqrt cbrt abs sign floor ceil';
  it.each(names.split(' '))('has %s', (name) => expect(valueOf(`${name}(y)`)).toBe(Math[name](0.5)));

  it("leaves jsep's settings alone for its other users", () => {
    expect(jsep('a ^ b + c').operator).toBe('^');
  });
});

describe('over arrays', () => {
  const points = Float64Array.from({ length: 3 * 7 }, randomSource(2));

  // Each tree is written with only the parentheses that the rules of precedence need.
  const wrap = (tree, least) => (tree.level < least ? `(${tree.text})` : tree.text);
  const atom = (text, value) => ({ text, level: 9, value });
  const infix =
    (symbol, level, f, [left, right] = [level, level + 1]) =>
    (a, b) => ({
      text: `${wrap(a, left)} ${symbol} ${wrap(b, right)}`,
      level,
      value: (p) => f(a.value(p), b.value(p)),
    });
  const builders = [
    infix('+', 2, (a, b) => a + b),
    infix('-', 2, (a, b) => a - b),
    infix('*', 3, (a, b) => a * b),
    infix('/', 3, (a, b) => a / b),
    infix('^', 5, (a, b) => (b === 2 ? a * a : a ** b), [6, 4]),
    (a) => ({ text: `-${wrap(a, 4)}`, level: 4, value: (p) => -a.value(p) }),
    (a) => atom(`sin(${a.text})`, (p) => Math.sin(a.value(p))),
    (a, b) => atom(`max(${a.text}, ${b.text})`, (p) => Math.max(a.value(p), b.value(p))),
    (a, b, c) => ({
      text: `${wrap(a, 2)} < 0.3 ? ${b.text} : ${c.text}`,
      level: 0,
      value: (p) => (Number.isNaN(a.value(p)) ? NaN : (a.value(p) < 0.3 ? b : c).value(p)),
    }),
  ];
  const leaves = [
    ...[...'xyzt'].map((name, i) => atom(name, (p) => p[i])),
    atom('2', () => 2),
    atom('0.7', () => 0.7),
  ];
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 5, depthSize: 'large' },
      fc.constantFrom(...leaves),
      ...builders.map((build) =>
        fc.tuple(tie('tree'), tie('tree'), tie('tree')).map((parts) => build(...parts)),
      ),
    ),
  }));

  it('agrees with plain arithmetic, point by point and call after call', () => {
    const agrees = ({ text, value }) => {
      const valuesAt = evaluator(parseExpression(text, new Place()), points, 3);
      for (const t of [0.1, 2, 0.1]) {
        const expected = Array.from({ length: 7 }, (_, i) =>
          value([...points.subarray(3 * i, 3 * i + 3), t]),
        );
        expect([...valuesAt(t)]).toEqual(expected);
      }
    };
    fc.assert(fc.property(tree, agrees), { seed: 1, numRuns: 500 });
  });

  it('sums a series with more terms than it keeps arrays for', () => {
    const orders = Array.from({ length: 100 }, (_, k) => k + 1);
    const valuesAt = fieldOf(orders.map((k) => `sin(${k}*x)*cos(${k}*t)`).join('+')).at(points, 3);
    for (const t of [0.3, 1.1]) {
      const sum = (x) => orders.reduce((total, k) => total + Math.sin(k * x) * Math.cos(k * t), 0);
      valuesAt(t).forEach((value, i) => expect(value).toBeCloseTo(sum(points[3 * i]), 12));
    }
  });

  describe('a travelling wave on many points', () => {
    const xs = Float64Array.from({ length: 601 }, (_, i) => (Math.PI * (i - 300)) / 100);
    const on = (text) => evaluator(parseExpression(text, new Place()), xs, 1);
    const times = [0, Math.PI / 2, 0.37, -Math.PI, 0];

    it.each([
      ['sin(2*t + x)', (x, t) => Math.sin(2 * t + x)],
      ['sin(x - t)', (x, t) => Math.sin(x - t)],
      ['cos(t - x/2)', (x, t) => Math.cos(t - x / 2)],
      [
        'cos(x + t)*(x + t) - sin(sin(x - t))',
        (x, t) => Math.cos(x + t) * (x + t) - Math.sin(Math.sin(x - t)),
      ],
      ['sin(x + t + x)', (x, t) => Math.sin(x + t + x)],
      ['max(x + t, sin(x))', (x, t) => Math.max(x + t, Math.sin(x))],
    ])('has the values of %s', (text, f) => {
      const valuesAt = on(text);
      for (const t of times) valuesAt(t).forEach((value, i) => expect(value).toBeCloseTo(f(xs[i], t), 13));
    });

    it('keeps its exact sign, and stays within ±1', () => {
      const [signs, roots] = [on('sign(sin(x + t))'), on('sqrt(1 - abs(cos(x - t)))')];
      for (const t of times) {
        expect(signs(t)).toEqual(xs.map((x) => Math.sign(Math.sin(x + t))));
        expect(roots(t).filter(Number.isNaN)).toHaveLength(0);
      }
    });

    it('passes on what is not a number', () => {
      expect([...on('sin(sqrt(x) + t)')(1)].map(Number.isNaN)).toEqual([...xs].map((x) => x < 0));
    });
  });

  it('computes what holds no t once, and what holds only t once a call', () => {
    const lengths = [];
    const spy = { arity: 1, apply: (out) => lengths.push(out.length) };
    const [, , plus] = parseExpression('x + t', new Place());
    const valuesAt = evaluator(['x', spy, 't', spy, plus], points, 3);
    expect(valuesAt(0)).toBe(valuesAt(1));
    expect(lengths).toEqual([7, 1, 1]);
  });

  it('keeps two sets of points apart', () => {
    const field = fieldOf('x + t');
    const first = field.at(Float64Array.of(1, 0, 0), 3)(1);
    expect([...field.at(Float64Array.of(5, 0, 0), 3)(2), ...first]).toEqual([7, 2]);
  });
});

describe('mistakes', () => {
  it.each([
    ['2x', 'write 2*x'],
    ['2π', 'write 2*pi'],
    ['2(x + 1)', 'write 2*('],
    ['(x)(y)', 'operator is missing'],
    ['x(1 - x)', 'write x*('],
    ['xy', 'write x*y'],
    ['1 000', 'one number'],
    ['1.2.3', 'one number'],
    ['max(x y)', 'write x*y'],
    ['max(x !y)', 'before its operand'],
    ['x\u200b', 'invisible character'],
    ['sin x', 'write sin(x)'],
    ['sin^2(x)', 'operator is missing'],
    ['sin + 1', 'is a function'],
    ['sni(x)', 'did you mean "sin"?'],
    ['sqr(x)', 'did you mean "sqrt"?'],
    ['T', 'did you mean "t"?'],
    ['0,5*x', 'as in 0.5'],
    ['sin(0,5*x)', 'decimals with a point'],
    ['max(x)', 'takes 2 arguments'],
    ['x, y', 'give one value'],
    ['x,', 'give one value'],
    ['x;', 'no meaning'],
    ['0 < x < 1', 'do not chain'],
    ['x = 1', 'compare with =='],
    ['x % 2', 'mod(a, b)'],
    ['np.sin(x)', 'no prefix'],
    ['x.^2', 'no dot'],
    ['x²', 'write ^2'],
    ['(x + 1', 'not closed'],
    ['x + 1)', 'has no "("'],
    ['sin()', 'nothing between'],
    ['x +', 'expected expression after +'],
    ['x^', 'expected expression after ^'],
    ['x ? 1', 'expected :'],
    [' ', 'is empty'],
    ['"x"', 'no meaning'],
    ['log(z)', 'is NaN at x = 3, y = 0.5, z = -2:'],
    ['log(z) > 0 ? 1 : 2', 'is NaN'],
    ['1/(t - 4)', 'is Infinity at x = 3, y = 0.5, z = -2, t = 4:'],
    ...['constructor', '__proto__', 'toString', 'this', 'true', 'null'].map((name) => [name, 'unknown name']),
    ...['constructor', '__proto__', 'eval', 'this', 'null'].map((name) => [
      `${name}(1)`,
      `unknown function "${name}"`,
    ]),
  ])('%s is refused', (text, cure) => {
    const error = failure(() => valueOf(text));
    expect(error).toMatchObject({ code: 'bad-input', key: 'reaction' });
    expect(error.message).toContain(cure);
  });
});

describe('limits', () => {
  it.each([
    ['length', `${'x+'.repeat(limits.expressionLength / 2)}1`],
    ['parentheses', `${'('.repeat(1000)}x${')'.repeat(1000)}`],
    ['calls', `${'sin('.repeat(100)}x${')'.repeat(100)}`],
    ['signs', `${'-'.repeat(3000)}x`],
    ['powers', `${'x^'.repeat(1000)}x`],
    ['choices', `${'x?1:'.repeat(900)}x`],
  ])('refuses too much of %s', (_, text) => expect(failure(() => valueOf(text)).code).toBe('too-large'));

  it('takes what is just inside them', () => {
    const terms = limits.expressionLength / 2;
    expect(valueOf(Array(terms).fill('t').join('+'))).toBe(4 * terms);
    expect(valueOf(`${'('.repeat(limits.expressionDepth)}x${')'.repeat(limits.expressionDepth)}`)).toBe(3);
  });
});

it('gives a finite value or our own error for any text', () => {
  const pieces = [
    ...'xyzt0129.eE+-*/^()(),?:<>=!&| _$[]\'"\\\nπ−😀',
    'sin(',
    'max(',
    '**',
    '&&',
    '===',
    '??',
    'this',
    'pi',
  ];
  const text = fc.oneof(fc.string({ unit: fc.constantFrom(...pieces) }), fc.string({ unit: 'binary' }));
  const grammatical = fc.string({ unit: fc.constantFrom(...'xx1+-*^!()?:<,', '==', 'max(', 'sin(') });
  const isSafe = (source) => void attempt(() => expect(Number.isFinite(valueOf(source))).toBe(true));
  fc.assert(fc.property(fc.oneof(text, grammatical), isSafe), { seed: 2, numRuns: 20_000 });
});
