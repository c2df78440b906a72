import { badInput, type RiccatiError } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import { decodeText } from '../../core/text.js';
import type { Mesh } from '../../fem/mesh.js';
import { buildMesh } from './build.js';
import { Contents, skipPeriodic, type Sections } from './contents.js';
import { BinaryNumbers, Cursor, findText, quote } from './cursor.js';
import { version2 } from './version2.js';
import { version4 } from './version4.js';

const VERSIONS = new Map([
  [2.2, version2],
  [4.1, version4],
]);

/** A cursor on a binary file as it is, or on a text file cleaned and in UTF-8. */
function open(bytes: Uint8Array, name: string): Cursor {
  const header = findText(bytes, '$MeshFormat', 0);
  const start = header < 0 ? '' : String.fromCharCode(...bytes.subarray(header, header + 64));
  if (/^\S+\s+\S+\s+1\s/.test(start)) {
    const cursor = new Cursor(bytes, name, true);
    cursor.position = header;
    return cursor;
  }
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) throw badInput(`${name} is compressed: unpack it with gunzip`);
  return new Cursor(new TextEncoder().encode(decodeText(bytes, name)), name, false);
}

function otherVersion(name: string, version: string): RiccatiError {
  const cure = 'convert it with "gmsh old.msh -save -format msh41 -o new.msh"';
  return badInput(
    `${name} is in version ${version} of the Gmsh format, and only 2.2 and 4.1 are read: ${cure}`,
  );
}

/** $MeshFormat is `version isBinary dataSize`. The size is that of a double in 2.2, and of a size_t in 4.1. */
function readHeader(cursor: Cursor): { sections: Sections; contents: Contents } {
  let word = cursor.word();
  for (; word.toLowerCase() === '$comments'; word = cursor.word()) cursor.skipSection(word);
  if (word.toLowerCase() === '$nod') throw otherVersion(cursor.name, '1');
  if (word.toLowerCase() !== '$meshformat') {
    const cause = word === '' ? 'it is empty' : `it starts with ${quote(word)}, not $MeshFormat`;
    throw badInput(`${cursor.name} is not a Gmsh mesh, since ${cause}: save it from Gmsh with -format msh41`);
  }
  const version = cursor.double();
  const sections = VERSIONS.get(version);
  if (!sections) throw otherVersion(cursor.name, String(version));
  const [fileType, dataSize] = [cursor.int(), cursor.int()];
  if (fileType !== Number(cursor.binary))
    throw cursor.damaged(`the file type ${fileType} does not fit the content`);
  if (cursor.binary && dataSize !== 8 && !(dataSize === 4 && sections === version4)) {
    throw cursor.error(
      `binary numbers of ${dataSize} bytes cannot be read: save the mesh with Mesh.Binary = 0`,
    );
  }
  if (cursor.binary) cursor.restOfLine();
  const contents = new Contents(cursor, cursor.binary ? new BinaryNumbers(cursor, dataSize) : cursor);
  cursor.expect('$EndMeshFormat');
  return { sections, contents };
}

/**
 * Reads a Gmsh mesh of version 2.2 or 4.1, text or binary. The elements of the highest dimension are the cells,
 * their physical groups the regions, and the groups of one dimension less the boundaries.
 * `name` is the file's name, for messages and notices.
 */
export function readGmsh(bytes: Uint8Array, name: string): { mesh: Mesh; notices: string[] } {
  checkLimit(bytes.length, limits.fileBytes, `${name}: the size in bytes`);
  const cursor = open(bytes, name);
  const { sections, contents } = readHeader(cursor);
  for (let section = cursor.word(); section !== ''; section = cursor.word()) {
    const read = sections.get(section.toLowerCase());
    if (read) {
      read(contents);
      cursor.expect(`$End${section.slice(1)}`);
    } else if (section.toLowerCase() === '$periodic') skipPeriodic(contents, section);
    else if (section.startsWith('$')) cursor.skipSection(section);
    else throw cursor.damaged(`expected a section such as $Nodes but found ${quote(section)}`);
  }
  return buildMesh(contents);
}
