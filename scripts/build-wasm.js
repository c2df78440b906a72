// Compiles the AssemblyScript kernels of assembly/ to build/.
import asc from 'assemblyscript/asc';

const common = '-O3 --noAssert --runtime stub --enable simd --importMemory --use abort=';
// A module must say whether its memory is shared, and most pages in a browser cannot have one that is.
const shared = '--enable threads --sharedMemory --maximumMemory 65536';
const builds = {
  dense: 'assembly/dense/index.ts',
  'dense-shared': `assembly/dense/index.ts ${shared}`,
  sparse: 'assembly/sparse/index.ts',
  'sparse-shared': `assembly/sparse/index.ts ${shared}`,
};

for (const [name, flags] of Object.entries(builds)) {
  const { error } = await asc.main(`${flags} -o build/${name}.wasm ${common}`.split(' '), {
    stderr: process.stderr,
  });
  if (error) process.exit(1);
}
