import { describe, expect, it } from 'vitest';
import { verdictTable } from '../../src/cli/verdicts.js';
import { renderReport } from '../../src/plots.js';
import { textsOf } from '../report/support.js';
import { madeComparison, madeRun } from '../support/made-runs.js';

const tableAndPage = (comparison) => [verdictTable(comparison), renderReport(comparison)[0].content];

describe('the table and the report', () => {
  it.each([
    [{ rate: 1.99e-5 }, 'stable', 'stable', '1.99e-5'],
    [{ rate: 1.96e-5 }, 'stable, slow', 'stable, slower than asked', '1.96e-5'],
    [{ rate: 1e-6, feedback: 'none' }, 'stable', 'stable', '1.00e-6'],
    [{ rate: -1234, status: 'unstable' }, 'UNSTABLE', 'unstable', '-1.23e+3'],
    [{ rate: 0, status: 'unstable', neutral: true }, 'neutral', 'neutral', '0'],
    [{ rate: null, observedRate: 0.002 }, 'decays', 'decays', '0.00200'],
    [{ rate: null, observedRate: -3, status: 'unstable' }, 'GROWS', 'grows', '-3.00'],
  ])('agree on %j', (run, inTable, inReport, rate) => {
    const [table, page] = tableAndPage(madeComparison([madeRun(run)], { rate: 2e-5 }));
    expect(table.split('\n')[2].split(/ {2,}/).slice(2, 4)).toEqual([inTable, rate]);
    const typeset = rate.replace(/e\+?/, '×10').replaceAll('-', '−');
    expect(textsOf(page, 'td').slice(0, 2)).toEqual([inReport, typeset]);
    expect(table.includes('slower than asked')).toBe(inReport.includes('slower'));
  });

  it('show a dash for a number that is lost, and do not call its run slow', () => {
    const [table, page] = tableAndPage(madeComparison([madeRun({ rate: null, cost: null })]));
    expect(table.split('\n')[2].split(/ +/).slice(2, 5)).toEqual(['stable', '-', '-']);
    expect(textsOf(page, 'td').slice(0, 4)).toEqual(['stable', '–', '–', '4']);
    expect(textsOf(page, 'dt')).toContain('A dash');
  });

  it('give the prices, the scheme and the steps where the settings have them', () => {
    const settings = { prices: [0.25, 4], scheme: 'implicit', simulationStep: 12.5, riccatiStep: 900 };
    const [table, page] = tableAndPage(madeComparison([madeRun()], settings));
    expect(table).toContain(
      'Prices βⱼ: 0.25, 4.\nIn time: the implicit scheme, steps of up to 12.5, the gain in steps of 900.',
    );
    expect(textsOf(page, 'dd')).toEqual(
      expect.arrayContaining(['β = 0.25, 4', 'implicit (L-stable)', 'up to 12.5', '900']),
    );
    for (const text of tableAndPage(madeComparison([madeRun()])))
      expect(text).not.toMatch(/Prices|[Ss]tep|Scheme/);
  });
});
