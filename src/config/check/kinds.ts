// What can be wrong with one kind, before a model is made of it.

import { z } from 'zod';
import { aName, aScope, aText, isShort } from '../../fields/declare.js';
import type { Field } from '../../fields/field.js';
import type { Declaration } from '../../fields/field-type.js';
import { rulesOf, storedName } from '../../fields/make-field.js';
import type { BuiltInKind, Hooks, KindConfig, ModelConfig } from '../../model/config.js';
import { isImage } from '../../model/images.js';
import { fieldsOf, type Kind } from '../../model/kind.js';
import { makeKind } from '../../model/make-kind.js';
import { namesOfField } from '../../model/names.js';
import { BUILT_IN_KINDS } from '../built-ins.js';
import { aFunction, anObject, ConfigError, checkShape, options, quoted, suggest } from './config-error.js';
import { checkField } from './fields.js';

const OPTIONAL = BUILT_IN_KINDS.filter(({ isOptional }) => isOptional).map(({ name }) => name);
const KEYS = "must be a list of lists of fields, such as [['isbn'], ['title', 'year']].";

const aKindName = aText
  .regex(
    /^[A-Z][A-Za-z\d]*$/,
    'must start with a capital, and hold only letters and digits, as BookReview does.',
  )
  .refine(isShort, 'is too long. Choose a shorter name.');

const HOOKS: Record<keyof Hooks, z.ZodType> = {
  beforeWrite: aFunction,
  validate: aFunction,
  afterWrite: aFunction,
};

const OPTIONS: Record<keyof KindConfig, z.ZodType> = {
  description: aText,
  plural: aName,
  fields: anObject,
  displayName: aText,
  naturalKeys: z.array(z.array(z.string(KEYS), KEYS).min(1, KEYS), KEYS),
  scopes: options({ read: aScope, write: aScope }),
  renamedFrom: aText,
  hooks: options(HOOKS).partial(),
  rows: options({ read: aFunction, write: aFunction }).partial(),
};

export function checkKinds(kinds: NonNullable<ModelConfig['kinds']>): void {
  const names = [...new Set([...BUILT_IN_KINDS.map(({ name }) => name), ...Object.keys(kinds)])];
  for (const [name, config] of Object.entries(kinds)) {
    const at = `kinds.${name}`;
    checkShape(aKindName, name, at);
    const builtIn = BUILT_IN_KINDS.find((each) => each.name === name);
    if (config === false) {
      if (OPTIONAL.includes(name)) continue;
      const reason = builtIn ? 'since other parts of Marquee need it' : 'since it is not built in';
      throw new ConfigError(`${at} cannot be left out, ${reason}. ${suggest(name, OPTIONAL)}`);
    }
    checkShape(options(OPTIONS).partial(), config, at);
    if (builtIn) checkAddition(builtIn, config, at);
    else if (Object.keys(config.fields ?? {}).length === 0)
      throw new ConfigError(`${at} is a new kind, and has no fields. Give it one, such as name: text().`);

    for (const [field, declaration] of Object.entries(config.fields ?? {})) {
      checkField(declaration, { kindName: name, name: field }, `${at}.fields.${field}`);
      const to = rulesOf(declaration).relation?.to;
      if (to === undefined) continue;
      if (names.includes(to) && kinds[to] !== false) continue;
      const advice = names.includes(to)
        ? 'which is left out. Put it back, or take out the relation.'
        : `which is not a kind. ${suggest(to, names)}`;
      throw new ConfigError(`${at}.fields.${field} leads to ${quoted(to)}, ${advice}`);
    }
    checkFieldNames(makeKind(name, builtIn, { scopes: config.scopes }), config, at);
    checkNamedFields(makeKind(name, builtIn, config), config, at);
  }
}

function checkAddition({ name, isManaged }: BuiltInKind, config: KindConfig, at: string): void {
  const given = (keys: (keyof KindConfig)[]): string | undefined => keys.find((key) => config[key]);
  const code = isManaged && given(['fields', 'hooks', 'naturalKeys']);
  if (code)
    throw new ConfigError(
      `${at} cannot have ${code}, since only Marquee writes it. Put them on a kind of your own with relation('${name}').`,
    );
  const fixed = given(['plural', 'scopes', 'renamedFrom']);
  if (fixed) throw new ConfigError(`${at}.${fixed} cannot be set on a built-in kind. Take it out.`);
}

/** `bare` is the kind without the config's fields. Files and OData ignore case, so names must differ by more. */
function checkFieldNames(bare: Kind, { fields = {} }: KindConfig, at: string): void {
  const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();
  const isOwnCategory = bare.isOwn && bare.isInCatalog && Object.hasOwn(fields, 'category');
  if (isOwnCategory && !isCategory(fields.category as Declaration))
    throw new ConfigError(
      `${at}.fields.category must be relation('Category'), with no scope, as in every catalog item. Choose another name.`,
    );
  if (!bare.isOwn && bare.isInCatalog && fields.image?.required && isImage(rulesOf(fields.image)))
    throw new ConfigError(
      `${at}.fields.image is built in, and cannot be required. Ask for it in a validate hook.`,
    );
  // The catalog's image yields its names.
  const present = fieldsOf(bare)
    .filter((field) => !(isOwnCategory && field.name === 'categoryId') && !isImage(field))
    .flatMap(namesOfField);
  const holders = new Map(
    [...present, ...Object.keys(bare.parts), ...bare.resolvedFields].map((name) => [
      plain(name),
      `${name}, which ${bare.name} already has`,
    ]),
  );
  for (const [name, declaration] of Object.entries(fields)) {
    const stored = storedName(name, declaration);
    const holder = holders.get(plain(name)) ?? holders.get(plain(stored));
    const written = (each: string): string => (stored === name ? each : `${each} (written as ${stored})`);
    if (holder)
      throw new ConfigError(
        `${written(`${at}.fields.${name}`)} clashes with ${holder}. Choose another name.`,
      );
    for (const each of [name, stored]) holders.set(plain(each), written(name));
  }
}

function isCategory(field: Declaration): boolean {
  const { relation, type } = rulesOf(field);
  return relation?.to === 'Category' && !type.entry && !field.scope;
}

/** Checks the options that name fields. */
function checkNamedFields(kind: Kind, config: KindConfig, at: string): void {
  const namesWhere = (test: (field: Field) => unknown): string[] =>
    fieldsOf(kind)
      .filter(test)
      .map(({ name }) => name);
  const { displayName } = config;
  const texts = namesWhere(({ type, scope, clean }) => clean && !scope && (type.text || type.choices));
  if (displayName !== undefined && !texts.includes(displayName)) {
    const advice = texts.length > 0 ? suggest(displayName, texts) : 'Take it out.';
    throw new ConfigError(`${at}.displayName must name a text field that has no scope. ${advice}`);
  }
  const keyable = namesWhere(
    ({ type, clean, references }) => clean && !type.entry && (type.isSortable || references),
  );
  const unknown = kind.naturalKeys.flat().find((name) => !keyable.includes(name));
  if (unknown !== undefined)
    throw new ConfigError(
      `${at}.naturalKeys names ${quoted(unknown)}, which is not a field with one value. ${suggest(unknown, keyable)}`,
    );
}
