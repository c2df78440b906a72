#!/usr/bin/env node
import { CommanderError } from 'commander';
import { badInput, type ControllerErrorCode, RiccatiError } from '../core/errors.js';
import { Task } from '../core/task.js';
import { textChunks } from '../formats/chunks.js';
import { jsonText } from '../formats/json-text.js';
import { fileError } from '../node/files.js';
import { useNodePlatform } from '../node/platform.js';
import type { Output } from './command.js';
import { createProgram } from './program.js';
import { ProgressBar } from './progress.js';
import { printable } from './table.js';

const exitCodes: Record<ControllerErrorCode, number> = {
  'bad-input': 2,
  'too-large': 2,
  'not-stabilizable': 3,
  'not-detectable': 3,
  'no-stabilizing-solution': 3,
  singular: 3,
  'not-converged': 3,
  'no-adapter': 4,
  'device-lost': 4,
  aborted: 130,
};

const json = process.argv.includes('--json');

function send(
  stream: NodeJS.WriteStream,
  content: string | Uint8Array,
): Promise<NodeJS.ErrnoException | null | undefined> {
  return new Promise((done) => stream.write(content, done));
}

function write(stream: NodeJS.WriteStream, text: string): Promise<unknown> {
  return send(stream, `${text}\n`);
}

/** A line of any length on standard output. One that is cut short is ended, so that an error has a line of its own. */
async function print(pieces: Iterable<string>, task: Task): Promise<void> {
  let begun = false;
  try {
    for (const chunk of textChunks(pieces)) {
      if (begun) await task.checkpoint();
      begun = true;
      const error = await send(process.stdout, chunk);
      // A reader that has gone, such as `head`, is no failure.
      if (error?.code === 'EPIPE') return;
      if (error) throw fileError('write', 'standard output', error);
    }
  } finally {
    if (begun) await write(process.stdout, '');
  }
}

async function show({ data, text, notices = [] }: Output, task: Task): Promise<number> {
  await print(json ? jsonText(data()) : [text()], task);
  for (const notice of notices) await write(process.stderr, `Note: ${printable(notice)}`);
  return 0;
}

async function fail(error: unknown): Promise<number> {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    const message =
      error.code === 'commander.help' ? 'a command is needed' : error.message.replace(/^error: /, '');
    return fail(badInput(message.replace('\n', ' ')));
  }
  const known = error instanceof RiccatiError;
  const code = known ? error.code : 'internal';
  const message = known
    ? error.message
    : `an internal error, which is a bug in riccati-gpu: ${String(error)}`;
  if (json) await write(process.stdout, JSON.stringify({ error: { code, message } }));
  await write(process.stderr, `riccati: ${printable(message)}`);
  return known ? exitCodes[error.code] : 1;
}

async function main(): Promise<number> {
  useNodePlatform();
  // Each write is told of its own failure.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  const controller = new AbortController();
  // A second Ctrl-C ends the process at once.
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  const bar = new ProgressBar();
  try {
    let output: Output | undefined;
    const context = { signal: controller.signal, onProgress: bar.update };
    await createProgram(
      async (command) => void (output = await command(context).finally(bar.stop)),
    ).parseAsync();
    return output ? await show(output, new Task(context)) : 0;
  } catch (error) {
    return fail(error);
  }
}

// An open GPU device would otherwise keep the process for its idle time.
process.exit(await main());
