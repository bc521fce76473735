// Usage: npm run bench -- [NAME] [--json FILE] [--only WORKLOADS] [--texts COUNT] [--minutes COUNT].
// docs/running/performance.md describes each benchmark.
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { withRig } from './rig.js';

const NAMES = [
  'peers',
  'release',
  'own',
  'broadcast',
  'delivery',
  'inbox',
  'scale',
  'live',
  'images',
  'history',
  'listener',
  'upgrade',
];
const { positionals, values } = parseArgs({
  options: {
    json: { type: 'string' },
    only: { type: 'string' },
    texts: { type: 'string' },
    minutes: { type: 'string' },
  },
  allowPositionals: true,
});
const [name = NAMES[0]] = positionals;
if (!NAMES.includes(name)) {
  console.error(`The benchmarks are ${NAMES.join(', ')}.`);
  process.exit(2);
}

console.log(`${name}, on ${cpus().length} cores of ${cpus()[0].model}`);
const { default: benchmark } = await import(`./${name}.js`);
const results = await withRig((rig) => benchmark(rig, values.only, values));
if (values.json) writeFileSync(values.json, `${JSON.stringify(results, null, 2)}\n`);
