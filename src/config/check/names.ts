// Names that two parts of a model would both need.
import { fieldsOf, type Kind } from '../../model/kind.js';
import type { Model } from '../../model/model.js';
import { type Names, namesOf, namesOfField, RESERVED } from '../../model/names.js';
import { ConfigError } from './config-error.js';

const CALLED: Record<keyof Names, string> = { types: 'type', queries: 'query', mutations: 'mutation' };

export function checkNames({ kinds }: Model): void {
  for (const { name, noun, plural } of kinds) {
    if (plural.toLowerCase() === noun.toLowerCase())
      throw new ConfigError(
        `kinds.${name}.plural must differ from ${noun}, the query for one record. Choose one such as ${noun}List.`,
      );
    if (noun in Object.prototype)
      throw new ConfigError(
        `kinds.${name} needs the name ${noun}, which every object has. Choose another name.`,
      );
  }
  for (const space of Object.keys(CALLED) as (keyof Names)[]) checkGenerated(kinds, space);
  checkBacks(kinds);
}

function checkGenerated(kinds: Kind[], space: keyof Names): void {
  const holders = new Map(RESERVED[space].map((name) => [name, 'Marquee']));
  for (const kind of kinds) {
    for (const name of namesOf(kind)[space]) {
      const holder = holders.get(name);
      const isPlural = space !== 'types' && name.toLowerCase().endsWith(kind.plural.toLowerCase());
      if (holder)
        throw new ConfigError(
          `kinds.${kind.name} needs the ${CALLED[space]} ${name}, which ${holder} has. Give it another ${isPlural ? 'plural' : 'name'}.`,
        );
      holders.set(name, `the kind ${kind.name}`);
    }
  }
}

/** Each relation adds a list to the kind that it leads to. */
function checkBacks(kinds: Kind[]): void {
  const holders = new Map<string, string>();
  for (const kind of kinds) {
    const declared = fieldsOf(kind).flatMap(namesOfField);
    for (const name of [...declared, ...Object.keys(kind.parts), ...kind.resolvedFields])
      holders.set(`${kind.name}.${name}`, 'a field');
  }
  const relations = kinds.flatMap((kind) =>
    fieldsOf(kind).flatMap(({ declared, relation, isOwn }) =>
      declared && relation
        ? {
            kind,
            name: declared.name,
            ...relation,
            isWritten: isOwn && !(kind.isInCatalog && declared.name === 'category'),
          }
        : [],
    ),
  );
  // Those that the user did not write go first, so that the blame falls on one that they did.
  relations.sort((a, b) => Number(a.isWritten) - Number(b.isWritten));
  for (const { kind, name, to, back = kind.plural, isWritten } of relations) {
    const list = `${to}.${back}`;
    const holder = holders.get(list);
    if (holder && !isWritten)
      throw new ConfigError(
        `kinds.${to}.fields.${back} clashes with the list of its ${back}. Choose another name.`,
      );
    if (holder)
      throw new ConfigError(
        `kinds.${kind.name}.fields.${name} leads back as ${list}, which is already ${holder}. Give it another name with the option back.`,
      );
    holders.set(list, `the way back from ${kind.name}.${name}`);
  }
}
