import { describe, expect, it } from 'vitest';
import { RiccatiError } from '../../src/core/errors.js';
import { fromFunction, maxAbs, norm } from '../../src/core/matrix.js';
import { randomSource } from '../../src/core/random.js';
import { decodeGain, encodeGain } from '../../src/formats/gain.js';
import { readMatArrays, writeMat } from '../../src/formats/matrices/mat.js';
import { readNpz, writeNpz } from '../../src/formats/matrices/npz.js';
import { gainsOf } from '../../src/study/stored-gain.js';
import { gainOf, sameBytes } from '../support/made-gains.js';

const codecs = { npz: [readNpz, writeNpz], mat: [readMatArrays, writeMat] };

describe.each(Object.keys(codecs))('a gain as .%s', (format) => {
  const [read, write] = codecs[format];
  const arraysOf = (gain, compact) => Object.fromEntries(read(encodeGain(gain, { format, compact }), 'gain'));
  const compacted = (gain) => decodeGain(encodeGain(gain, { format, compact: true }));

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

  it.each([{ paper: true }, { paper: true, signed: false }, { d: 0 }, { samples: 1, m: 1, n: 1, rank: 1 }])(
    'of %j is compact in format 2, stays factored, and loses nothing',
    (form) => {
      const gain = gainOf({ rank: 4, ...form });
      const { rows, basis } = gainsOf(gain);
      const arrays = arraysOf(gain, true);
      expect([arrays.formatVersion.data[0], arrays.gains]).toEqual([2, undefined]);
      expect(arrays.basis).toEqual({ shape: [basis.rows, gain.loads.rows], data: basis.data });
      expect(arrays.weights).toEqual({
        shape: [gain.times.length, gain.loads.cols, basis.rows],
        data: rows.data,
      });
      const back = compacted(gain);
      expect(encodeGain(back, format)).toEqual(encodeGain(gain, format));
      expect([gainsOf(gain).basis, gainsOf(back).basis]).toEqual([basis, basis]);
      expect(back).toEqual(gain);
      expect(arraysOf(back, true)).toEqual(arrays);
    },
  );

  it('is factored anew once its gains are changed', () => {
    const gain = gainOf({ rank: 1 });
    gain.gains[7] = 50;
    expect(compacted(gain).gains[7]).toBeCloseTo(50, 7);
  });

  it('is factored to nine digits of each row, whatever its size, with no more rows than that needs', () => {
    const [samples, m, n] = [60, 2, 150];
    const size = (i) => (i === 7 ? 0 : i % 2 ? 1e-30 : 1e200);
    const { data } = fromFunction(samples * m, n, (i, j) => size(i) / (1 + i / 3 + j));
    const back = compacted({ ...gainOf({ samples, m, n }), gains: data });
    expect(gainsOf(back).basis.rows).toBeLessThan(22);
    for (let i = 0; i < samples * m; i++) {
      const row = data.subarray(i * n, (i + 1) * n);
      expect(norm(row.map((value, j) => value - back.gains[i * n + j]))).toBeLessThanOrEqual(
        1e-9 * norm(row),
      );
    }
  });

  it('is compact when it is zero, and refused when it is not finite', () => {
    const filled = (value) => ({ ...gainOf(), gains: new Float64Array(30).fill(value) });
    expect(compacted(filled(0))).toEqual(filled(0));
    expect(() => compacted(filled(NaN))).toThrow(/not finite/);
  });

  it('is compact by itself past the limit of format 1, and too large to multiply out past its own', () => {
    const back = decodeGain(encodeGain(gainOf({ samples: 20_000, n: 20_000, rank: 2, paper: true }), format));
    expect(() => back.gains).toThrow(/numbers in gains.* is 800,000,000, and the limit/);
    expect(gainsOf(back).basis.rows).toBe(2);
  });

  it('is multiplied out in bands when it is large', () => {
    const gain = gainOf({ samples: 101, m: 3, n: 28_001, rank: 3 });
    const { gains } = arraysOf(gain);
    expect(gainsOf(gain).basis.rows).toBe(3);
    expect([gains.shape, sameBytes(gains.data, gain.gains)]).toEqual([[101, 3, 28_001], true]);
  });

  it.each([
    [(arrays) => delete arrays.basis, /basis is missing/],
    [(arrays) => delete arrays.weights, /weights is missing/],
    [({ basis }) => basis.shape.reverse(), /basis .* wrong shape/],
    [({ basis, weights }) => (basis.data[0] = weights.data[0] = 1e200), /overflows/],
  ])('is refused when it is compact and %s', (change, message) => {
    const arrays = arraysOf(gainOf({ rank: 2 }), true);
    change(arrays);
    expect(() => decodeGain(write(arrays), 'k')).toThrow(message);
  });

  it.each([undefined, 2])(
    'of rank %s is read with sizes that agree, or refused in one line, however it is damaged',
    (rank) => {
      const random = randomSource(11);
      const pick = (count) => Math.floor(Math.abs(random()) * count) % count;
      const any = (list) => list[pick(list.length)];
      const outcomes = { read: 0, refused: 0 };
      for (let trial = 0; trial < 400; trial++) {
        const arrays = arraysOf(gainOf({ paper: trial % 2 === 0, rank }), rank > 0);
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
        expect(Number.isFinite(maxAbs(gain.gains))).toBe(true);
        outcomes.read++;
      }
      expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(40);
    },
  );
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
  expect(() => encodeGain(gainOf(), { compat: true })).toThrow(/unknown key compat/);
  expect(() => encodeGain(gainOf(), { compact: 'no' })).toThrow(/true or false/);
});
