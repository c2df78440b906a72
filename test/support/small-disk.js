// Loaded before a program, this makes each long file fail part-way, as a full disk does.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const MOST_BYTES = 20_480;
const { writeFileSync } = fs;

fs.writeFileSync = (path, content, options) => {
  const bytes = Buffer.from(content);
  writeFileSync(path, bytes.subarray(0, MOST_BYTES), options);
  if (bytes.length > MOST_BYTES)
    throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: 'write' });
};
syncBuiltinESMExports();
