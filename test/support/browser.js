// The machine's Chromium, headless, and a static server for it to visit.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { findChromium } from '../../scripts/chromium.js';

const QUIET_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

/** Starts the browser. With `webgpu` it has an adapter, SwiftShader if no other. Without, it has none. */
export function launchBrowser({ webgpu = false } = {}) {
  const args = [...QUIET_FLAGS, webgpu ? '--enable-unsafe-webgpu' : '--disable-gpu'];
  const executablePath = findChromium();
  // On macOS and Windows, Chrome is not on the PATH, and Playwright knows where it is.
  return chromium.launch({ ...(executablePath ? { executablePath } : { channel: 'chrome' }), args });
}

const MEDIA_TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

/** Serves a folder's files under `path` on 127.0.0.1, and nothing outside that path. */
export async function serveFolder(root, path = '/') {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://127.0.0.1');
    const file = join(root, pathname.slice(path.length) || 'index.html');
    const body = pathname.startsWith(path) && (await readFile(file).catch(() => undefined));
    const type = MEDIA_TYPES[extname(file)] ?? 'application/octet-stream';
    if (body) response.writeHead(200, { 'content-type': type }).end(body);
    else response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    address: `http://127.0.0.1:${server.address().port}${path}`,
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
}
