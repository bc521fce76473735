import { readdirSync, readFileSync } from 'node:fs';

export const TUTORIAL = 'docs/tutorial.md';

export const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A page's code blocks. One that is a whole file names it in a comment on its first line. */
export function blocksOf(page) {
  return Array.from(
    readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```$/gms),
    ([, language, code]) => ({
      language,
      code,
      file: /^(?:\/\/|--) (\S+\.\w+)\n/.exec(code)?.[1],
    }),
  );
}
