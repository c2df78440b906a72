import { describe, expect, it } from 'vitest';
import { RiccatiError } from '../../src/core/errors.js';
import { randomSource } from '../../src/core/random.js';
import { decodeGain, encodeGain } from '../../src/formats/gain.js';
import { readMatArrays, writeMat } from '../../src/formats/matrices/mat.js';
import { readNpz, writeNpz } from '../../src/formats/matrices/npz.js';

/** A gain of random numbers. One for the `paper`'s equation has its parameters and coefficients. */
function gainOf({ samples = 3, m = 2, n = 5, d = 2, paper = false, course = 7, signed = true } = {}) {
  const random = randomSource(3);
  const vector = (length) => Float64Array.from({ length }, random);
  const matrix = (rows, cols) => ({ rows, cols, data: vector(rows * cols) });
  return {
    times: Float64Array.from({ length: samples }, (_, j) => j * j * 1e-9),
    period: (samples - 1) ** 2 * 1e-9,
    gains: vector(samples * m * n),
    nodes: matrix(n, d),
    loads: matrix(n, m),
    massDiagonal: vector(n),
    parameters: vector(paper ? 4 : 0),
    coefficients: matrix(n, paper ? 1 + d : 0),
    initial: vector(n),
    optimalCost: 12.5,
    ...(signed && { signature: { products: matrix(4, n), course: vector(course), prices: vector(1 + m) } }),
  };
}

const codecs = { npz: [readNpz, writeNpz], mat: [readMatArrays, writeMat] };

describe.each(Object.keys(codecs))('a gain as .%s', (format) => {
  const [read, write] = codecs[format];
  const arraysOf = (gain) => Object.fromEntries(read(encodeGain(gain, format), 'gain'));

  it.each([
    [{ paper: true, signed: false }, 1],
    [{ paper: true }, 1],
    [{}, 2],
    [{ d: 0 }, 2],
    [{ samples: 1, m: 1, n: 1, d: 1, course: 0 }, 2],
  ])('of %j has format %i, and comes back the same', (form, version) => {
    const gain = gainOf(form);
    expect(arraysOf(gain).formatVersion.data[0]).toBe(version);
    expect(decodeGain(encodeGain(gain, format))).toEqual(gain);
  });

  it('holds K as times × actuators × unknowns, and no array that a plant lacks', () => {
    const arrays = arraysOf(gainOf({ d: 0 }));
    expect(arrays.gains).toEqual({ shape: [3, 2, 5], data: gainOf().gains });
    expect(Object.keys(arrays).filter((key) => /nodes|parameters|coefficients/.test(key))).toEqual([]);
  });

  it.each([
    ['formatVersion', ({ data }) => data.fill(3), /format version 3.*upgrade/],
    ['formatVersion', ({ data }) => data.fill(NaN), /damaged: its formatVersion/],
    ['formatVersion', ({ data }) => data.fill(1), /damaged: parameters is missing/],
    ['period', ({ data }) => data.fill(5e-9), /damaged: its times do not span/],
    ['loads', ({ shape }) => shape.reverse(), /damaged: loads .* wrong shape/],
    ['signatureCourse', ({ data }) => data.fill(Infinity, 2, 3), /damaged: signatureCourse .* not finite/],
  ])('is refused when its %s is changed', (key, change, message) => {
    const arrays = arraysOf(gainOf());
    change(arrays[key]);
    expect(() => decodeGain(write(arrays), 'k')).toThrow(message);
  });

  it.each(['times', 'gains', 'period', 'loads', 'signatureProducts', 'signaturePrices'])(
    'is refused without %s',
    (key) => {
      const arrays = arraysOf(gainOf());
      delete arrays[key];
      expect(() => decodeGain(write(arrays), 'k')).toThrow(`k is damaged: ${key} is missing`);
    },
  );

  it('is read with sizes that agree, or refused in one line, however it is damaged', () => {
    const random = randomSource(11);
    const pick = (count) => Math.floor(Math.abs(random()) * count) % count;
    const any = (list) => list[pick(list.length)];
    const outcomes = { read: 0, refused: 0 };
    for (let trial = 0; trial < 400; trial++) {
      const arrays = arraysOf(gainOf({ paper: trial % 2 === 0 }));
      const [key, other] = [any(Object.keys(arrays)), any(Object.values(arrays))];
      const { shape, data } = arrays[key];
      any([
        () => delete arrays[key],
        () => (arrays[key] = other),
        () => (arrays[key] = { shape: [0], data: new Float64Array() }),
        () => shape.splice(pick(3), 0, 1),
        () => (data[pick(data.length)] = any([NaN, -Infinity, 0, -1, 2, 1e308])),
        () => undefined,
      ])();
      const whole = write(arrays);
      if (pick(3) === 0) whole[pick(whole.length)] ^= 1 << pick(8);
      let gain;
      try {
        gain = decodeGain(pick(8) === 0 ? whole.subarray(0, pick(whole.length)) : whole, `k.${format}`);
      } catch (error) {
        expect(error).toBeInstanceOf(RiccatiError);
        expect(error.message).toMatch(new RegExp(`^k\\.${format}.*$`));
        outcomes.refused++;
        continue;
      }
      const { rows: n, cols: m } = gain.loads;
      expect([gain.gains.length, gain.initial.length, gain.nodes.data.length]).toEqual([
        gain.times.length * m * n,
        n,
        n * gain.nodes.cols,
      ]);
      expect(gain.gains.every(Number.isFinite)).toBe(true);
      outcomes.read++;
    }
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(40);
  });
});

it('reads a .mat gain that was saved again, with rows for vectors and no last axis of length 1', () => {
  const gain = gainOf({ n: 1, d: 1 });
  const arrays = Object.fromEntries(readMatArrays(encodeGain(gain, 'mat'), 'gain'));
  arrays.times.shape.reverse();
  arrays.gains.shape.pop();
  expect(decodeGain(writeMat(arrays))).toEqual(gain);
});

it('writes .npz unless told otherwise, and refuses an unknown format', () => {
  expect([gainOf()].map(encodeGain)).toEqual([encodeGain(gainOf(), 'npz')]);
  expect(() => encodeGain(gainOf(), 'csv')).toThrow(/npz, mat, not csv/);
});
