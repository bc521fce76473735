// Brings a checkout up to date: installs, generates and builds, each only when its inputs changed.
// Plain JavaScript on Node's own modules, because it runs before anything is installed.
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const STAMPS = 'node_modules/.cache/marquee';

function fingerprint(paths, hash = createHash('sha256')) {
  for (const path of paths) {
    if (statSync(path).isDirectory()) fingerprint(inside(path), hash);
    else hash.update(path).update(readFileSync(path));
  }
  return hash;
}

function inside(folder, except) {
  return readdirSync(folder)
    .sort()
    .filter((name) => name !== except)
    .map((name) => join(folder, name));
}

function step(name, { inputs, output }, work) {
  const stamp = join(STAMPS, name);
  const current = fingerprint(inputs.filter((path) => existsSync(path))).digest('hex');
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  // On stderr, so that `npm pack --json` keeps its stdout.
  console.error(`${name}…`);
  work();
  mkdirSync(STAMPS, { recursive: true });
  writeFileSync(stamp, current);
}

function run(command, args, options) {
  const { status, error, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8', ...options });
  if (status === 0) return;
  console.error(error?.message ?? stdout + stderr);
  process.exit(status ?? 1);
}

step('Installing', { inputs: ['package-lock.json'], output: 'node_modules/typescript' }, () => {
  if (process.argv.includes('--installed') && existsSync('node_modules/typescript')) return;
  // No install script is needed, and Prisma's would download an engine that Marquee does not use.
  // The last two flags undo what an outer `npm install --global` or `npm pack --dry-run` passes down.
  const flags = ['--ignore-scripts', '--include=dev', '--loglevel=error', '--no-global', '--no-dry-run'];
  run('npm', ['ci', '--no-audit', '--no-fund', ...flags], { shell: process.platform === 'win32' });
});

step(
  'Generating',
  { inputs: ['prisma/schema.prisma', 'package-lock.json'], output: 'src/database/generated' },
  () => {
    // Naming any existing file as the schema engine stops the download; `generate` never runs it.
    const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
    run(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], { env });
  },
);

// The unit tests run the source as it is.
if (process.argv.includes('--no-build')) process.exit();

step(
  'Building',
  { inputs: [...inside('src', 'console'), 'tsconfig.json', 'package-lock.json'], output: 'dist/cli.js' },
  () => {
    rmSync('dist', { recursive: true, force: true });
    run(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck']);
    chmodSync('dist/cli.js', 0o755);
  },
);

// Before the console, whose types come from this file.
if (process.argv.includes('--schema'))
  writeFileSync('schema.graphql', execFileSync(process.execPath, ['dist/cli.js', 'schema']));

step(
  'Bundling the console',
  {
    inputs: [
      ...inside('src/console', 'generated'),
      'src/fields/parsing',
      'schema.graphql',
      'package-lock.json',
    ],
    output: 'dist/console',
  },
  () => {
    run(process.execPath, [
      'node_modules/@graphql-codegen/cli/cjs/bin.js',
      '--config',
      'src/console/codegen.yml',
    ]);
    createRequire(import.meta.url)('esbuild').buildSync({
      entryPoints: { console: 'src/console/main.tsx', index: 'src/console/index.html' },
      outdir: 'dist/console',
      loader: { '.html': 'copy' },
      bundle: true,
      minify: true,
      format: 'esm',
    });
  },
);

if (process.argv.includes('--bench')) {
  step(
    'Installing the benchmarks',
    { inputs: ['test/bench/package-lock.json'], output: 'test/bench/node_modules' },
    () => run('npm', ['ci', '--no-audit', '--no-fund', '--loglevel=error', '--prefix', 'test/bench']),
  );
}
