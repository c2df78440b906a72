// Times us and the peers, and rewrites the measured parts of docs/performance.md.
// `npm run bench -- webgpu` (or cpu, commands or large) runs one part, and leaves the others' tables as they are.
// `--both-peers` adds the slower of SciPy and SLICOT on the large Riccati equation, which takes minutes.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { format } from 'prettier';
import { commandRows } from './commands.js';
import { productRows, riccatiRows } from './cpu.js';
import { largeRows } from './large.js';
import { demand, type Row } from './timing.js';
import type { AdapterReport } from './webgpu.js';

process.env.RICCATI_BLAS = 'off';
// Here and in the peers alike, OpenBLAS takes the kernels that it picks for itself.
delete process.env.OPENBLAS_CORETYPE;
delete process.env.OPENBLAS_L2_SIZE;

const PAGE = 'docs/performance.md';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { 'both-peers': { type: 'boolean' } },
});

function markdown(header: string[], rows: string[][]): string {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function section(title: string, rows: Row[]): string {
  const cells = rows.map(({ work, ours, peers, ratio, target }) => {
    const verdict =
      target === undefined
        ? ''
        : `${Number(target.toPrecision(2))}${ratio === undefined ? '' : ratio >= target ? ', met' : ', **missed**'}`;
    return [work, ours, peers, ratio === undefined ? '' : String(Number(ratio.toPrecision(3))), verdict];
  });
  const text = `### ${title}\n\n${markdown(['Work', 'Ours', 'Against', 'Ratio', 'Target'], cells)}`;
  console.log(`${text}\n`);
  return text;
}

/** A part takes minutes, so its rows are shown as they come. */
function announced(rows: Row[]): Row[] {
  for (const { work, ours, peers } of rows) console.error(`${work}: ${ours}; against ${peers}`);
  return rows;
}

/** Each adapter that some environment brings: the machine's own, SwiftShader and llvmpipe. */
async function adapterSections(): Promise<string[]> {
  const { swiftShaderEnvironment } = await import(
    /* @vite-ignore */ pathToFileURL('scripts/chromium.js').href
  );
  const isLinux = process.platform === 'linux';
  const environments = isLinux
    ? [{}, swiftShaderEnvironment() ?? {}, { VK_ICD_FILENAMES: '', EGL_PLATFORM: 'surfaceless' }]
    : [{}];
  const lastLine = (extra: object, ...words: string[]): string => {
    const { status, stdout, stderr } = spawnSync(process.execPath, words, {
      env: { ...process.env, ...extra },
      encoding: 'utf8',
    });
    demand(status === 0, stderr);
    return stdout.trim().split('\n').pop()!;
  };
  const adapters = new Map(
    environments.map((extra) => [
      JSON.parse(lastLine(extra, 'dist/cli.js', 'devices', '--json')).adapters[0]?.adapter,
      extra,
    ]),
  );
  adapters.delete(undefined);
  const script = join(fileURLToPath(import.meta.url), '..', 'webgpu.js');
  const reports = [...adapters.values()].map((extra) => {
    const report: AdapterReport = JSON.parse(lastLine(extra, script));
    console.error(report.label);
    announced([...report.rows, ...report.counted]);
    return report;
  });
  const traffic = Object.entries(reports[0]?.traffic ?? {}).map(
    ([work, { dispatches, readBacks, bytesWritten, bytesRead, flops }]) => [
      work,
      ...[dispatches, readBacks].map(String),
      ...[bytesWritten / 1e6, bytesRead / 1e6, flops / 1e9].map((value) => value.toFixed(2)),
    ],
  );
  const counts = markdown(
    ['Work', 'Dispatches', 'Read-backs', 'MB uploaded', 'MB read back', 'GFLOP'],
    traffic,
  );
  return [
    ...reports.map(({ label, rows }) => section(label, rows)),
    ...reports.slice(0, 1).map(({ counted }) => section('Counted on WebGPU', counted)),
    `### What carries over to hardware\n\n${counts}`,
  ];
}

async function cpuSections(folder: string): Promise<string[]> {
  const rows = announced(await productRows());
  for await (const group of riccatiRows(folder, flags['both-peers'] ?? false)) rows.push(...announced(group));
  return [section('CPU backend', rows)];
}

async function commandSections(folder: string): Promise<string[]> {
  return [section('Small commands', await commandRows(folder))];
}

async function largeSections(folder: string): Promise<string[]> {
  return [section('Large problems', await largeRows(folder))];
}

const folder = mkdtempSync(join(tmpdir(), 'riccati-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const [wanted] = positionals;
const machine = `Machine: ${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${process.platform} ${process.arch}, Node ${process.versions.node}.`;
for (const [part, measure] of Object.entries({
  webgpu: adapterSections,
  cpu: cpuSections,
  commands: commandSections,
  large: largeSections,
})) {
  if (wanted && wanted !== part) continue;
  const [start, end] = [`<!-- ${part} -->`, `<!-- /${part} -->`];
  const measured = [start, ...(await measure(folder)), machine, end].join('\n\n');
  const page = readFileSync(PAGE, 'utf8');
  if (!page.includes(start) || !page.includes(end)) throw new Error(`${PAGE} lacks ${start} or ${end}`);
  const text = page.slice(0, page.indexOf(start)) + measured + page.slice(page.indexOf(end) + end.length);
  writeFileSync(PAGE, await format(text, { parser: 'markdown' }));
}
