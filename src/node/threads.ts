import { Worker } from 'node:worker_threads';
import type { Threads } from '../core/crew.js';

export const startThread: Threads['start'] = (source, workerData) => {
  const code = `const { workerData, parentPort, receiveMessageOnPort } = require('node:worker_threads');
    (${source})(workerData, () => receiveMessageOnPort(parentPort).message)`;
  try {
    const worker = new Worker(code, { eval: true, execArgv: [], workerData }).on('error', () => undefined);
    worker.unref();
    return (message) => worker.postMessage(message);
  } catch {
    // Where threads are not allowed, the caller's own does all the work.
    return () => undefined;
  }
};
