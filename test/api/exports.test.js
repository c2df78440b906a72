// Whatever is listed here is released, and must keep working. Add with care, and never remove.
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { root } from '../support/command.js';

const released = {
  index:
    'RiccatiError benchmark care careLowRank compare computeGain dare decodeController decodeGain designController devices differentialRiccati dlyap encodeController encodeGain ' +
    'evaluateNumber exportPlant formatProblem formatRate lqr lyap lyapLowRank paperProblem periodicRiccati placeActuators placementEstimator readMesh readPlant readProblem seriesCsv simulate stepController',
  plots: 'divergingColour feedbackStyles formatNumber lineChart paintField renderReport runStyles verdictOf',
};

describe('the public exports', () => {
  it.each([
    ['index', 'index'],
    ['node', 'index'],
    ['plots', 'plots'],
  ])('of %s are the released ones', async (entry, list) => {
    expect(Object.keys(await import(`../../src/${entry}.ts`)).sort()).toEqual(released[list].split(' '));
  });

  it.each(Object.keys(released))('of %s each have a doc comment', (entry) => {
    const path = `${root}dist/types/${entry}.d.ts`;
    const program = ts.createProgram([path], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
    const checker = program.getTypeChecker();
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
    const bare = symbols.filter(
      (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
    );
    expect(symbols.length).toBeGreaterThan(5);
    expect(bare.map(({ name }) => name)).toEqual([]);
  });
});
