import { createJiti } from 'jiti';
import * as marquee from '../../src/index.js';
import { blocksOf } from './docs.js';

const jiti = createJiti(import.meta.url, { fsCache: false, moduleCache: false, virtualModules: { marquee } });

export const configBlockOf = (page) => blocksOf(page).find(({ file }) => file === 'marquee.config.ts');

/** The config that a page shows, if it shows one. */
export function configOf(page) {
  const block = configBlockOf(page);
  return block && jiti.evalModule(block.code, { filename: `${process.cwd()}/${page}.ts` }).default;
}
