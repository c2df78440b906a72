// Loaded before a program, this makes each long file fail part-way, as a full disk does.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';

const MOST_BYTES = 20_480;
const { writeSync, fstatSync } = fs;

fs.writeSync = (file, bytes, offset = 0, ...rest) => {
  const status = fstatSync(file);
  if (!status.isFile()) return writeSync(file, bytes, offset, ...rest);
  const room = MOST_BYTES - status.size;
  if (room <= 0) throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: 'write' });
  return writeSync(file, bytes, offset, Math.min(room, bytes.length - offset));
};
syncBuiltinESMExports();
