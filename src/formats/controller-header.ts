// A controller as one C99 header. A user's text appears only in string literals, with all but plain characters escaped.
import { type SampledController, type Schedule, shapeOf } from '../control/sampled/controller.js';

/** Well within what C99 asks every compiler to take. */
const LONGEST_PREFIX = 24;
const LONGEST_NAME = 200;

function prefixOf(name: string): string {
  const words = (name.toLowerCase().match(/[a-z0-9]+/g) ?? []).join('_').slice(0, LONGEST_PREFIX);
  return /^[a-z]/.test(words) ? words : `controller${words && '_'}${words}`;
}

/** An octal escape ends after three digits, where a hexadecimal one would run on. `?` could start a trigraph. */
function literal(text: string): string {
  const bytes = new TextEncoder().encode([...text].slice(0, LONGEST_NAME).join(''));
  const characters = Array.from(bytes, (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .,()+-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${characters.join('')}"`;
}

/** The shortest digits that give the same double, always with an exponent, so that none reads as an integer. */
const number = (value: number): string => value.toExponential();

function table(schedule: Schedule): string {
  const matrices = schedule.map(
    (rows) => `  {${rows.map((row) => `{${row.map(number).join(', ')}}`).join(',\n   ')}}`,
  );
  return `{\n${matrices.join(',\n')}\n}`;
}

export function controllerHeader(controller: SampledController, name: string): string {
  const { samples, order, inputs, sensors } = shapeOf(controller);
  const p = prefixOf(name);
  const P = p.toUpperCase();
  const names = (kind: 'sensor' | 'input', count: number, vector: string): string => {
    const given = controller.channels?.[`${kind}s`];
    const lines = Array.from(
      { length: count },
      (_, i) => `    ${literal(String(given?.[i] ?? `${kind} ${i + 1}`))}, /* ${vector}[${i}] */`,
    );
    return `static inline const char *${p}_${kind}_name(int index) {
  static const char *const names[] = {
${lines.join('\n')}
  };
  return index >= 0 && index < ${count} ? names[index] : "";
}`;
  };
  const matrix = (key: 'A' | 'B' | 'C' | 'D' | 'Bu', rows: string, cols: string): string =>
    `static const double ${p}_${key}[${P}_SAMPLES][${P}_${rows}][${P}_${cols}] = ${table(controller[key])};`;
  return `/* A controller from riccati-gpu, in C99. It needs no library and no heap.
 *
 * Start from a state of zeros, at t = 0 of the plant's period, and call ${p}_step once in every
 * ${P}_SAMPLE_TIME. Readings and inputs are deviations from the operating point.
 */
#ifndef ${P}_CONTROLLER_H
#define ${P}_CONTROLLER_H

#define ${P}_SAMPLE_TIME ${number(controller.sampleTime)}
#define ${P}_SAMPLES ${samples}
#define ${P}_ORDER ${order}
#define ${P}_SENSORS ${sensors}
#define ${P}_INPUTS ${inputs}

/* The names of the channels, in UTF-8. */
${names('sensor', sensors, 'z')}

${names('input', inputs, 'u')}

typedef struct {
  double x[${P}_ORDER];
  long sample;
} ${p}_state;

${matrix('A', 'ORDER', 'ORDER')}
${matrix('B', 'ORDER', 'SENSORS')}
${matrix('C', 'INPUTS', 'ORDER')}
${matrix('D', 'INPUTS', 'SENSORS')}
${matrix('Bu', 'ORDER', 'INPUTS')}

static inline double ${p}_dot(const double *row, const double *vector, int length) {
  double sum = 0;
  for (int i = 0; i < length; i++) sum += row[i] * vector[i];
  return sum;
}

/* Takes the readings z, and writes the inputs u to hold until the next call. lower and upper are the limits of each
 * input, or null pointers for none. */
static inline void ${p}_step(${p}_state *state, const double *z, double *u, const double *lower, const double *upper) {
  const long j = state->sample;
  double cut[${P}_INPUTS], next[${P}_ORDER];
  for (int i = 0; i < ${P}_INPUTS; i++) {
    const double asked = ${p}_dot(${p}_C[j][i], state->x, ${P}_ORDER) + ${p}_dot(${p}_D[j][i], z, ${P}_SENSORS);
    u[i] = lower && asked < lower[i] ? lower[i] : upper && asked > upper[i] ? upper[i] : asked;
    cut[i] = u[i] - asked;
  }
  for (int i = 0; i < ${P}_ORDER; i++)
    next[i] = ${p}_dot(${p}_A[j][i], state->x, ${P}_ORDER) + ${p}_dot(${p}_B[j][i], z, ${P}_SENSORS) +
              ${p}_dot(${p}_Bu[j][i], cut, ${P}_INPUTS);
  for (int i = 0; i < ${P}_ORDER; i++) state->x[i] = next[i];
  state->sample = (j + 1) % ${P}_SAMPLES;
}

#endif
`;
}
