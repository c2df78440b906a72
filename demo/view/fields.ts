// The form's fields, by the keys of a problem file, and by the options `method`, `gainMesh` and `backend`.

export interface FieldSpec {
  readonly key: string;
  readonly label: string;
  /** What holds when the field is empty. */
  readonly placeholder?: string;
  readonly hint?: string;
  readonly wide?: true;
  /** The labels of a list's values. The first is the default. */
  readonly choices?: Readonly<Record<string, string>>;
}

/** By the id of the element that holds them. */
export const fieldGroups: Record<string, readonly FieldSpec[]> = {
  'equation-fields': [
    { key: 'diffusion', label: 'Diffusion ν' },
    { key: 'boundary', label: 'Boundary', choices: { neumann: 'Neumann', dirichlet: 'Dirichlet' } },
    { key: 'capacity', label: 'Capacity c', placeholder: '1' },
    { key: 'growth', label: 'Growth g(x, y, t)', placeholder: '−1 − a' },
    {
      key: 'reaction',
      label: 'Reaction a(x, y, t)',
      placeholder: '0',
      hint: 'In place of the growth, as the paper has it: g\u00a0=\u00a0−1\u00a0−\u00a0a.',
      wide: true,
    },
    { key: 'convection[0]', label: 'Convection b₁(x, y, t)', placeholder: '0', wide: true },
    { key: 'convection[1]', label: 'Convection b₂(x, y, t)', placeholder: '0', wide: true },
    { key: 'initial', label: 'Initial state y₀(x, y)', wide: true },
    { key: 'period', label: 'Period in t', placeholder: 'none' },
    { key: 'riccati.horizon', label: 'or a finite horizon', placeholder: 'none' },
  ],
  'feedback-fields': [
    { key: 'riccati.beta', label: 'Price β', placeholder: '1' },
    { key: 'riccati.rate', label: 'Rate μ̄', placeholder: '1' },
    { key: 'oblique.lambda', label: 'Oblique λ', placeholder: 'auto' },
  ],
  'solver-fields': [
    { key: 'simulation.refine', label: 'Refinements', placeholder: '0' },
    { key: 'gainMesh', label: 'Gain mesh', choices: { coarse: 'Coarse', fine: 'Fine' } },
    { key: 'method', label: 'Method', choices: { doubling: 'Doubling', newton: 'Newton (paper)' } },
    { key: 'backend', label: 'Backend', choices: { auto: 'Auto', gpu: 'WebGPU', cpu: 'CPU' } },
  ],
  'more-fields': [
    { key: 'simulation.until', label: 'Run until', placeholder: 'auto' },
    { key: 'simulation.step', label: 'Time step', placeholder: 'auto' },
    { key: 'riccati.step', label: 'Riccati step', placeholder: 'auto' },
    { key: 'riccati.start', label: 'Riccati start τ', placeholder: '0' },
    { key: 'riccati.modes', label: 'Weighed modes', placeholder: 'all' },
    {
      key: 'actuators.sampling',
      label: 'Actuator sampling',
      choices: { exact: 'Exact', nodal: 'Nodal (paper)' },
    },
  ],
};
