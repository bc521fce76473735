import type { Draft } from './kind.js';

function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'string') return String(value);
  return `'${JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
}

const members = (options: object): string[] =>
  Object.entries(options).map(([name, value]) => `${name}: ${literal(value)}`);

/** A config with this one kind, as a person would write it. */
export function printConfig(name: string, { fields, ...options }: Draft): string {
  const imports = [...new Set(['defineConfig', ...Object.values(fields).map(({ type }) => type)])].sort();
  const declared = Object.entries(fields).map(([fieldName, { type, ...chosen }]) => {
    const given = members(chosen).join(', ');
    return `        ${fieldName}: ${type}(${given && `{ ${given} }`}),\n`;
  });
  return `import { ${imports.join(', ')} } from 'marquee';

// The manual is in node_modules/marquee/docs/model/config.md.
export default defineConfig({
  kinds: {
    ${name}: {
${members(options)
  .map((line) => `      ${line},\n`)
  .join('')}      fields: {
${declared.join('')}      },
    },
  },
});
`;
}
