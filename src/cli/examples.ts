// What each command's help ends with.

/** For each command, and for the program itself: what an example does, and the words after `riccati`. */
const EXAMPLES: Readonly<Record<string, readonly (readonly [does: string, words: string])[]>> = {
  riccati: [
    ['Write a problem file to start from', 'init plate.yaml'],
    ['Compare the feedbacks on it, with a report', 'compare plate.yaml --out results'],
  ],
  compare: [
    ['See whether the results hold on a finer mesh', 'compare plate.yaml --refine 0,1'],
    ['Change a parameter, and write results/report.html', 'compare plate.yaml --set h=40 --out results'],
  ],
  simulate: [
    ['See how the plant behaves by itself', 'simulate plate.yaml --feedback none --out free'],
    ['Try a stored controller on a changed plant', 'simulate plate.yaml --controller plate.npz --set h=40'],
  ],
  gain: [['Store the gain of a finer mesh for MATLAB', 'gain plate.yaml --refine 1 --out gain.mat']],
  controller: [
    ['Store a controller for Python', 'controller plate.yaml --out plate.npz'],
    ['Write one of order 6 as a C header', 'controller plate.yaml --order 6 --out plate.h'],
  ],
  export: [['Store E, A, B and the others, with A at t = 60', 'export plate.yaml --at 60 --out model.mat']],
  place: [
    [
      'Move the boxes, and draw them before and after',
      'place plate.yaml --out placed.yaml --report placed.html',
    ],
  ],
  care: [
    ['Solve a large sparse equation for Z and K', 'care model.mat --low-rank --out factor.npz'],
    ['Print X, K and the poles', 'care A=a.csv B=b.csv Q=q.csv --poles'],
  ],
  dare: [['Store X and K for a sampled system', 'dare sampled.mat --out solution.mat']],
  lyap: [['Store the observability Gramian', 'lyap A=a.mtx C=c.mtx --out gramian.npy']],
  dlyap: [['Print X as JSON', 'dlyap A=a.csv Q=q.csv --json']],
  init: [['Write a steel plate in SI units, to edit', 'init plate.yaml']],
  devices: [['List them for a script', 'devices --json']],
  bench: [['Print the times as JSON', 'bench --json']],
};

export function examplesOf(command: string): string {
  const examples = EXAMPLES[command];
  const lines = examples.map(([does, words]) => `  # ${does}\n  riccati ${words}`);
  return `\nExample${examples.length > 1 ? 's' : ''}:\n${lines.join('\n')}`;
}
