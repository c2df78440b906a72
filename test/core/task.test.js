import { afterEach, expect, it, vi } from 'vitest';
import { Task } from '../../src/core/task.js';

afterEach(() => vi.unstubAllGlobals());

it.each([
  ['Node', setImmediate],
  ['a browser', undefined],
])('a busy loop hears a message and a timeout, with no timer of its own, as in %s', async (_, immediate) => {
  const [controller, { port1, port2 }] = [new AbortController(), new MessageChannel()];
  port1.onmessage = () => controller.abort();
  port2.postMessage('stop');
  const timer = vi.fn();
  const spin = async (signal) => {
    for (const task = new Task({ signal }); ;) await task.checkpoint();
  };
  const later = AbortSignal.timeout(200);
  vi.stubGlobal('setImmediate', immediate).stubGlobal('setTimeout', timer);
  for (const signal of [controller.signal, later])
    expect(await spin(signal).catch(({ code }) => code)).toBe('aborted');
  port1.close();
  expect(timer).not.toHaveBeenCalled();
});
