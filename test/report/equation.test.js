import { describe, expect, it } from 'vitest';
import { boxMesh } from '../../src/fem/box.js';
import { readPlant, simulate } from '../../src/index.js';
import { renderReport } from '../../src/plots.js';
import { rateText } from '../../src/report/format.js';
import { elementsOf, textsOf } from './support.js';

/** The page, the formula, and the lines under each heading of the section on the equation. */
async function reportOn(problem, options) {
  const result = await simulate(problem, { backend: 'cpu', feedback: 'none', ...options });
  const page = renderReport({ ...result, equation: structuredClone(result.equation) })[0].content;
  const [section] = /<section><h2>The equation.*?<\/section>/s.exec(page);
  const [lists, elements] = [{}, elementsOf(section)];
  let list;
  for (const { tag, text } of elements) {
    if (tag === 'dt') list = lists[text] = [];
    if (tag === 'dd') list.push(text);
  }
  return { page, lists, formula: elements.find((element) => element.class === 'formula').text };
}

const rod = { mesh: { box: [1], cells: [8] }, diffusion: 1, initial: 1, actuators: { count: 1 } };

describe('the report gives the equation', () => {
  it('by region and wall, with the parameters that the run had', async () => {
    const odd = '<i>a & b</i>';
    const mesh = { ...boxMesh([2, 1], [4, 2]), regions: new Map([[odd, Int32Array.of(0, 1)]]) };
    const { page, lists, formula } = await reportOn(
      {
        mesh,
        parameters: { h: 2, twice: '2*h', k: 1234.56789 },
        capacity: { [odd]: 3.45, default: '1 + x' },
        diffusion: ['k/1000', 0.5],
        growth: 'x < 1 && y > 0 ? -h : sin(2*pi*t)',
        period: '2/2',
        boundary: { left: { robin: 'twice' }, top: 'dirichlet' },
        initial: 1e-7,
        actuators: { regions: [odd, 'left', 'bottom'], shapes: ['x^2'] },
        sensors: { points: [[1, 0.5]], regions: [odd] },
        riccati: { rate: 0.1 },
        simulation: { until: 1 },
      },
      { feedback: 'oblique', parameters: { h: '3' } },
    );
    expect(formula).toBe('c ∂y/∂t = ∇·(ν∇y) + g y − b·∇y + Σ uⱼwⱼ');
    expect(lists).toEqual({
      Parameters: ['h: 3 set for this run', 'twice: 2*h = 6', 'k: 1234.56789'],
      'Capacity c': [`${odd}: 3.45`, 'elsewhere: 1 + x'],
      'Diffusion ν': ['(k/1000, 0.5)'],
      'Growth g': ['x < 1 && y > 0 ? -h : sin(2*pi*t)'],
      'Convection b': ['0 by default'],
      Walls: ['left: Robin, h = twice', 'top: Dirichlet', 'elsewhere: Neumann by default'],
      'Initial state': ['1×10−7'],
      Period: ['2/2'],
      Inputs: [
        `u₁: a source on ${odd}`,
        'u₂: the outside value at left',
        'u₃: the flux through bottom',
        'u₄: a source of the shape x^2',
      ],
      Readings: ['z₁, S1: the value at (1, 0.5)', `z₂, S2: the mean over ${odd}`],
    });
    expect(textsOf(page, 'i')).toEqual([]);
    expect(textsOf(page, 'text')).toContain('u₂: left');
  });

  it("of the paper's form, whatever the letter case of its keys", async () => {
    const text = `Mesh: { box: [1], cells: [8] }
Diffusion: 0.1
Reaction: -2 + x
Boundary: { left: DIRICHLET, right: Neumann }
Initial: x
Actuators: { count: 1 }`;
    const { lists, formula } = await reportOn(readPlant(text));
    expect(formula).toContain('− (1 + a) y');
    expect(lists).toMatchObject({ 'Reaction a': ['-2 + x'], Walls: ['left: Dirichlet', 'right: Neumann'] });
    expect(lists).not.toHaveProperty(['Growth g']);
  });

  it('with the source of a function', async () => {
    const { lists } = await reportOn({ ...rod, initial: (x) => x < 0.5 ? 1 : 2, reaction: Math.cos }); // prettier-ignore
    expect(lists['Initial state']).toEqual(['the function (x) => x < 0.5 ? 1 : 2']);
    expect(lists['Reaction a']).toEqual(['a function']);
  });

  it('without the actuators, where the runs differ in them', async () => {
    const inputsOf = async (actuators) =>
      (await reportOn(rod, { feedback: 'oblique', actuators })).lists.Inputs;
    expect(await inputsOf(1)).toEqual(['u₁: a source on [0.375, 0.625]']);
    expect(await inputsOf([1, 2])).toBeUndefined();
  });

  it('of matrices, by their sizes and factors', async () => {
    // prettier-ignore
    const matrices = { A: [[-1, 0], [2, -3]], B: [[1], [0]], capacity: [[0, 1], [0, 0]], x0: [1, 1] };
    const problem = { matrices, varying: { capacity: 'sin(t)' }, period: '2*pi', riccati: { rate: 1 } };
    const { lists, formula } = await reportOn({ ...problem, simulation: { until: 1 } });
    expect(formula).toBe('Eẏ = A(t)y + Bu, with A(t) = A + (sin(t)) capacity');
    expect(lists).toEqual({
      E: ['the identity by default'],
      A: ['2 × 2, 3 nonzero'],
      capacity: ['2 × 2, 1 nonzero'],
      B: ['2 × 1, 1 nonzero'],
      Q: ['E by default'],
      x0: ['2 × 1, 2 nonzero'],
      Period: ['2*pi'],
    });
  });
});

describe('the picture of a mesh', () => {
  const pageOf = async (box) =>
    (await reportOn({ ...rod, mesh: { box, cells: [3, 3] }, diffusion: box[0] ** 2 })).page;
  const titles = (page) => textsOf(page, 'text').filter((text) => /^[xy]\b/.test(text));

  it.each([
    [[0.3, 0.2], ''],
    [[0.004, 0.0012], ' (×10−3)'],
    [[0.0005, 0.02], ' (×10−3)'],
    [[3e5, 8e4], ' (×103)'],
    [[2e-6, 5e-7], ' (×10−6)'],
  ])('of %j has one power of ten for both axes', async (box, power) =>
    expect(titles(await pageOf(box))).toEqual([`y${power}`, `x${power}`]),
  );

  it('gives the flat slices of a long solid a row each, and the rows of its states one title', async () => {
    const bar = { ...rod, mesh: { box: [1.5e-3, 4e-4, 1e-4], cells: [3, 2, 2] }, diffusion: 1e-6 };
    const sensors = { points: [[0, 0, 0], [0, 0, 1e-4]] }; // prettier-ignore
    const files = renderReport(
      await simulate({ ...bar, sensors }, { backend: 'cpu', feedback: 'none', frames: 3 }),
    );
    const titlesIn = (start) =>
      titles(files.find(({ name }) => name.startsWith(start)).content).map(([axis]) => axis);
    expect(titlesIn('mesh')).toEqual(['y', 'y', 'x']);
    expect(titlesIn('state')).toEqual(['y', 'x', 'x', 'x']);
  });

  it('says when it is stretched', async () => {
    expect(await pageOf([1, 0.5])).not.toContain('Not to scale');
    expect(await pageOf([1, 0.05])).toContain('Not to scale: y is stretched 5 times.');
    expect(await pageOf([1, 5])).toContain('Not to scale: x is stretched 2 times.');
  });
});

it('sets a rate as it does other numbers', () =>
  expect([-2, 0.002, -1.96e-5, 1200].map(rateText)).toEqual(['−2.00', '0.00200', '−1.96×10⁻⁵', '1.20×10³']));
