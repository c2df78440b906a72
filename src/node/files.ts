import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { badInput, RiccatiError } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { Task, type TaskOptions } from '../core/task.js';
import { type Chunks, slices, textChunks } from '../formats/chunks.js';

export interface OutputFile {
  readonly path: string;
  readonly content: Uint8Array | string | Chunks;
}

const causes: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'a file of that name is in the way',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EFBIG: 'the file is larger than this process may write',
};

/** Node reads no more than this at once. */
const LONGEST_READ = 2 ** 31 - 1;

/** The system's error as ours. Any other stays as it is. */
export function fileError(action: 'read' | 'write', path: string, error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (error instanceof RiccatiError || !syscall) return error;
  return badInput(`cannot ${action} ${path}: ${causes[code ?? ''] ?? message}`);
}

function onFile<Result>(action: 'read' | 'write', path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    throw fileError(action, path, error);
  }
}

function readInParts(path: string, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  const file = openSync(path, 'r');
  try {
    let [filled, count] = [0, 1];
    for (; filled < size && count > 0; filled += count)
      count = readSync(file, bytes.subarray(filled, filled + LONGEST_READ));
    return bytes.subarray(0, filled);
  } finally {
    closeSync(file);
  }
}

export function readBytes(path: string, mostBytes: number = limits.fileBytes): Uint8Array {
  return onFile('read', path, () => {
    const status = statSync(path);
    if (status.isCharacterDevice() && path !== '/dev/stdin')
      throw badInput(`cannot read ${path}: it is a device`);
    checkLimit(status.size, mostBytes, `${path}: the size in bytes`);
    if (status.size > LONGEST_READ) return readInParts(path, status.size);
    const { buffer, byteOffset, length } = readFileSync(path);
    return new Uint8Array(buffer, byteOffset, length);
  });
}

/** Fails before a long solve if its result could not be written. Missing folders will be made. */
export function checkWritable(path: string): void {
  onFile('write', path, () => {
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
      throw badInput(`cannot write ${path}: it is a folder`);
    let folder = dirname(resolve(path));
    while (!existsSync(folder)) folder = dirname(folder);
    if (!statSync(folder).isDirectory()) throw badInput(`cannot write ${path}: ${causes.ENOTDIR}`);
    accessSync(folder, constants.W_OK);
  });
}

async function writeContent(path: string, content: OutputFile['content'], task: Task): Promise<void> {
  const chunks =
    typeof content === 'string'
      ? textChunks([content])
      : content instanceof Uint8Array
        ? slices(content)
        : content;
  const file = openSync(path, 'w');
  try {
    for (const chunk of chunks) {
      for (let written = 0; written < chunk.length;) written += writeSync(file, chunk, written);
      await task.checkpoint();
    }
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/**
 * Writes every file under a temporary name, and renames them only when all are on the disk. A failure or an abort
 * leaves the earlier files as they were, and nothing new.
 */
export async function writeFiles(files: Iterable<OutputFile>, options?: TaskOptions): Promise<void> {
  const task = new Task(options);
  const staged: { path: string; temporary: string }[] = [];
  let newFolders: string[] = [];
  try {
    for (const { path, content } of files) {
      checkWritable(path);
      const temporary = join(dirname(path), `.${basename(path)}.${process.pid}.tmp`);
      onFile('write', path, () => {
        const made = mkdirSync(dirname(path), { recursive: true });
        if (made) newFolders.push(made);
        staged.push({ path, temporary });
      });
      await writeContent(temporary, content, task).catch((error: unknown) =>
        Promise.reject(fileError('write', path, error)),
      );
      await task.checkpoint();
    }
    newFolders = [];
    for (const { path, temporary } of staged) onFile('write', path, () => renameSync(temporary, path));
  } finally {
    for (const { temporary } of staged) rmSync(temporary, { force: true });
    for (const folder of newFolders) rmSync(folder, { force: true, recursive: true });
  }
}
