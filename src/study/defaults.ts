/** What a problem on the paper's time scale takes where it says nothing. The steps are kept only where they are good. */
export const PAPER_DEFAULTS = {
  rate: 1,
  lambda: 1,
  until: 8,
  riccatiStep: 0.005,
  simulationStep: 0.01,
} as const;

/** The length of any other problem's run, in decay times. */
export const DECAY_TIMES = 8;

/** A run that lasts fewer or more decay times than these shows little. */
export const [TOO_SHORT, TOO_LONG] = [1, 100];
