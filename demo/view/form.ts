import type { BackendChoice } from 'riccati-gpu';
import { type Draft, fileKey, keyOf, namedFile, valueAt, withValue } from '../model/draft.js';
import { byId, element } from './dom.js';
import { fieldsOf, type FieldSpec } from './fields.js';

interface Field {
  readonly spec: FieldSpec;
  readonly control: HTMLInputElement | HTMLSelectElement;
  readonly error: HTMLElement;
  readonly nodes: readonly HTMLElement[];
}

function createField(spec: FieldSpec): Field {
  const { label, hint, wide, choices, placeholder = '' } = spec;
  const key = keyOf(spec.path);
  const shared = { id: key, 'aria-describedby': `${key}-hint ${key}-error` };
  const control = choices
    ? element('select', shared, ...Object.entries(choices).map(([value, text]) => new Option(text, value)))
    : element('input', {
        ...shared,
        placeholder,
        spellcheck: 'false',
        autocomplete: 'off',
        autocapitalize: 'off',
      });
  const error = element('p', { id: `${key}-error`, class: 'error', role: 'alert' });
  const root = element(
    'div',
    { class: wide ? 'field wide' : 'field' },
    element('label', { for: key }, label),
    control,
  );
  if (hint) root.append(element('p', { id: `${key}-hint`, class: 'hint' }, hint));
  return { spec, control, error, nodes: [root, error] };
}

function optionOf({ path: [first] }: FieldSpec): 'method' | 'gainMesh' | undefined {
  return first === 'method' || first === 'gainMesh' ? first : undefined;
}

/** A number keeps all of its digits, and one far from 1 is written with an exponent. */
function textOf(draft: Draft, spec: FieldSpec): string {
  const option = optionOf(spec);
  const value = option ? draft[option] : valueAt(draft.problem, spec.path);
  if (typeof value !== 'number') return String(value ?? Object.keys(spec.choices ?? {})[0] ?? '');
  const [plain, raised] = [String(value), value.toExponential().replace('e+', 'e')];
  return raised.length + 1 < plain.length || (Math.abs(value) >= 1e6 && raised.length <= plain.length)
    ? raised
    : plain;
}

function withText(draft: Draft, spec: FieldSpec, typed: string): Draft {
  const [option, text] = [optionOf(spec), typed.trim()];
  if (option) return { ...draft, [option]: text };
  const isNumber = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  const [first, axis] = spec.path;
  const lacksList =
    first === 'convection' && typeof axis === 'number' && !Array.isArray(draft.problem.convection);
  const listed = lacksList ? withValue(draft, [first], [draft.problem.convection ?? 0, 0]) : draft;
  return withValue(listed, spec.path, isNumber ? Number(text) : text || spec.blank);
}

function describePlant({ problem, file }: Draft): string {
  const { mesh } = problem;
  if (typeof mesh === 'object' && 'box' in mesh)
    return `Mesh: a ${mesh.box.length === 1 ? 'rod' : 'box'} of ${mesh.cells.join(' × ')} cells`;
  return `${fileKey(problem) === 'mesh' ? 'Mesh' : 'Matrices'}: ${namedFile(problem)}${file ? '' : ' (missing)'}`;
}

/** Each field writes its own key, and no other. */
export class Form {
  private fields: Field[] = [];
  private dimension = 2;
  private readonly backend = createField({
    path: ['backend'],
    label: 'Backend',
    choices: { auto: 'Auto', gpu: 'WebGPU', cpu: 'CPU' },
  });

  constructor(private readonly onEdit: (change: (draft: Draft) => Draft) => void) {}

  offerBackend(choice: BackendChoice, onChoice: (choice: BackendChoice) => void): void {
    const { control } = this.backend;
    control.value = choice;
    control.oninput = () => onChoice(control.value as BackendChoice);
  }

  /** Makes the fields anew. The dimension of a mesh file is known only once that has been read. */
  show(draft: Draft, dimension = this.dimension): void {
    const { problem } = draft;
    this.dimension = dimension;
    this.fields = Object.entries(fieldsOf(problem, dimension)).flatMap(([section, specs]) => {
      const fields = specs.map(createField);
      for (const { spec, control } of fields) {
        control.value = textOf(draft, spec);
        control.oninput = () => this.onEdit((current) => withText(current, spec, control.value));
      }
      if (section === 'solver') fields.push(this.backend);
      byId(`${section}-fields`).replaceChildren(...fields.flatMap(({ nodes }) => nodes));
      return fields;
    });
    byId('parameter-section').hidden = !problem.parameters;
    byId('mesh-equation').hidden = problem.matrices !== undefined;
    byId('matrix-equation').hidden = problem.matrices === undefined;
    byId('mesh-name').textContent = describePlant(draft);
  }

  setDimension(draft: Draft, dimension: number): void {
    if (dimension !== this.dimension) this.show(draft, dimension);
  }

  clearErrors(): void {
    for (const { control, error } of this.fields) {
      control.ariaInvalid = null;
      error.textContent = '';
    }
  }

  /** Shows a message at the field of this key, or of its first entry. Gives that field's label, or nothing if there is none. */
  showError(key: string | undefined, message: string): string | undefined {
    const field =
      this.fields.find(({ control }) => control.id === key) ??
      this.fields.find(({ control }) => control.id === `${key}[0]`);
    if (!field) return undefined;
    field.control.ariaInvalid = 'true';
    field.control.closest('details')?.setAttribute('open', '');
    field.error.textContent = message.startsWith(`${key}: `) ? message.slice(`${key}: `.length) : message;
    return field.spec.label;
  }
}
