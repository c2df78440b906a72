import { Document, isScalar, visit } from 'yaml';
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { cleanText, decodeText } from '../core/text.js';
import { Place } from './place.js';
import type { PlantProblem } from './problem.js';
import { checkStructure, isMesh, isRecord } from './structure.js';
import { isUnclosed, readYaml } from './yaml.js';

/**
 * Reads a problem file, YAML or JSON, and checks its keys and the kinds of their values.
 * `lines` has the line of each key path, such as `riccati.beta` or `convection[1]`.
 */
export function parseProblem(
  source: string | Uint8Array,
  name = 'problem',
): { problem: PlantProblem; lines: Record<string, number> } {
  if (typeof source !== 'string' && !ArrayBuffer.isView(source)) {
    throw badInput(`${name}: give the problem file as text or as a Uint8Array`);
  }
  checkLimit(source.length, limits.problemBytes, `${name}: the length of this problem file`);
  const text = typeof source === 'string' ? cleanText(source) : decodeText(source, name);
  if (/^\s*\$MeshFormat/.test(text)) {
    throw badInput(
      `${name}:1: this is a mesh, not a problem file: write one with "riccati init", and name the mesh in it`,
    );
  }
  const { value, lines } = readYaml(text, name);
  const root = new Place({ name, lines });
  if (!isRecord(value))
    throw root.error('there are no "key: value" lines: "riccati init" writes a file to start from');
  return { problem: checkStructure(value, root), lines };
}

/** Reading turns a dash into a minus, which would change the name of a file or a region. An escape survives. */
export function escapeIfCleaned(character: string): string {
  if (cleanText(character) === character) return character;
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function holdsFunction(value: unknown): boolean {
  if (typeof value === 'function') return true;
  return typeof value === 'object' && value !== null && Object.values(value).some(holdsFunction);
}

/** The problem as YAML, which `parseProblem` reads back. It may hold no function, and no loaded mesh or matrices. */
export function formatProblem(problem: PlantProblem): string {
  const root = new Place();
  if (isRecord(problem) && isMesh(problem.mesh)) {
    throw root.child('mesh').error('a loaded mesh cannot be written to a problem file: give its file name');
  }
  if (isRecord(problem) && isRecord(problem.matrices)) {
    throw root
      .child('matrices')
      .error('loaded matrices cannot be written to a problem file: give their file name');
  }
  const checked = checkStructure(problem, root);
  const [key] = Object.entries(checked).find(([, value]) => holdsFunction(value)) ?? [];
  if (key) throw root.child(key).error('a function cannot be written to a problem file: give an expression');
  const document = new Document(checked);
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      const text = String(scalar.value);
      if (cleanText(text) !== text || isUnclosed(text)) scalar.type = 'QUOTE_DOUBLE';
    },
  });
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false, blockQuote: false });
  return text.replace(/[^\n -~]/g, escapeIfCleaned);
}
