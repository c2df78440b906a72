import { byId, element } from './dom.js';
import { fieldGroups, type FieldSpec } from './fields.js';

interface Field {
  readonly spec: FieldSpec;
  readonly control: HTMLInputElement | HTMLSelectElement;
  readonly error: HTMLElement;
}

const FROM_FILE = 'as in the file';

function createControl({ key, choices, placeholder = '' }: FieldSpec): Field['control'] {
  const shared = { id: key, 'aria-describedby': `${key}-hint ${key}-error` };
  if (choices)
    return element(
      'select',
      shared,
      ...Object.entries(choices).map(([value, text]) => new Option(text, value)),
    );
  return element('input', {
    ...shared,
    placeholder,
    spellcheck: 'false',
    autocomplete: 'off',
    autocapitalize: 'off',
  });
}

function createField(spec: FieldSpec, parent: HTMLElement): Field {
  const { key, label, hint, wide } = spec;
  const control = createControl(spec);
  const error = element('p', { id: `${key}-error`, class: 'error', role: 'alert' });
  const root = element(
    'div',
    { class: wide ? 'field wide' : 'field' },
    element('label', { for: key }, label),
    control,
  );
  if (hint) root.append(element('p', { id: `${key}-hint`, class: 'hint' }, hint));
  parent.append(root, error);
  return { spec, control, error };
}

export class Form {
  private readonly fields = Object.entries(fieldGroups).flatMap(([id, specs]) =>
    specs.map((spec) => createField(spec, byId(id))),
  );

  constructor(onEdit: (key: string, text: string) => void) {
    for (const { spec, control } of this.fields) control.oninput = () => onEdit(spec.key, control.value);
  }

  /** A field with no text is one that only the file can give. */
  fill(textOf: (key: string) => string | undefined): void {
    for (const { spec, control } of this.fields) {
      const text = textOf(spec.key);
      control.disabled = text === undefined;
      if (control instanceof HTMLSelectElement) {
        control.querySelector('option[hidden]')?.remove();
        if (text === undefined) control.append(element('option', { hidden: '' }, FROM_FILE));
      }
      control.value = text === undefined ? FROM_FILE : text || (Object.keys(spec.choices ?? {})[0] ?? '');
    }
  }

  clearErrors(): void {
    for (const { control, error } of this.fields) {
      control.ariaInvalid = null;
      error.textContent = '';
    }
  }

  /** Shows a message at the field of this key. Gives that field's label, or nothing if the form has no such field. */
  showError(key: string | undefined, message: string): string | undefined {
    const field = this.fields.find(({ spec }) => spec.key === key || spec.key === `${key}[0]`);
    if (!field) return undefined;
    field.control.ariaInvalid = 'true';
    field.control.closest('details')?.setAttribute('open', '');
    field.error.textContent = message.startsWith(`${key}: `) ? message.slice(`${key}: `.length) : message;
    return field.spec.label;
  }
}
