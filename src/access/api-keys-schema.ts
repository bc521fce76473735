import { clientError } from '../common/client-error.js';
import type { ApiKey } from '../database/generated/client.js';
import { tooSmall } from '../fields/bounds.js';
import {
  badArgument,
  type FieldError,
  invalid,
  REQUIRED,
  throwIfAny,
  ValidationIssue,
} from '../fields/errors.js';
import type { Builder } from '../graphql/builder.js';
import { type Context, requireScope } from '../graphql/context.js';
import { createKey, isKeyName, listKeys, revokeKey } from './keys.js';
import { scopesOf } from './scopes.js';

interface NewKey {
  name: string;
  scopes: string[];
  dailySegments?: number | null;
}

const NEEDS = 'Needs the scope `admin`.';
const NAME_TAKEN = new ValidationIssue('DUPLICATE', 'is already used by another key');

function checkNewKey({ model }: Context, { name, scopes, dailySegments }: NewKey): FieldError[] {
  const known = scopesOf(model);
  const errors: FieldError[] = [];
  if (name === '') errors.push(REQUIRED.at(['name']));
  else if (!isKeyName(name)) errors.push(invalid('must be 1 to 100 printable characters').at(['name']));
  if (scopes.length === 0) errors.push(new ValidationIssue('REQUIRED', 'cannot be empty').at(['scopes']));
  if (scopes.some((scope) => !known.includes(scope)))
    errors.push(invalid(`must be from ${known.join(', ')}`, { known }).at(['scopes']));
  if ((dailySegments ?? 0) < 0) errors.push(tooSmall(0).at(['dailySegments']));
  return errors;
}

async function create(context: Context, given: NewKey): Promise<string> {
  requireScope(context, 'admin');
  const name = given.name.trim();
  throwIfAny(checkNewKey(context, { ...given, name }));
  const key = await createKey(context.db, name, [...new Set(given.scopes)], given.dailySegments ?? undefined);
  if (!key) throw badArgument('name', NAME_TAKEN);
  return key;
}

async function revoke(context: Context, name: string): Promise<string> {
  requireScope(context, 'admin');
  if (isKeyName(name) && (await revokeKey(context.db, name))) return name;
  throw clientError('NOT_FOUND', `No key in use is named ${JSON.stringify(name.slice(0, 100))}.`);
}

export function addApiKeys(builder: Builder): void {
  const { model } = builder;
  const ApiKeyType = builder.objectRef<ApiKey>(model.freeName('ApiKey')).implement({
    description: 'What is known of a key. The key itself is not kept.',
    fields: (t) => ({
      name: t.exposeString('name', {
        description: 'What the history calls it. No two keys in use share one.',
      }),
      scopes: t.exposeStringList('scopes', { description: 'What it may do, beyond the public scopes.' }),
      dailySegments: t.exposeInt('dailySegments', {
        nullable: true,
        description: 'Its own SMS quota. Null means the one in the settings.',
      }),
      createdAt: t.field({
        type: 'DateTime',
        description: 'When it was made.',
        resolve: ({ createdAt }) => createdAt.toISOString(),
      }),
      revokedAt: t.field({
        type: 'DateTime',
        nullable: true,
        description: 'When it was revoked. Null while it is in use.',
        resolve: ({ revokedAt }) => revokedAt?.toISOString(),
      }),
    }),
  });

  builder.queryField(model.freeName('apiKeys'), (t) =>
    t.field({
      type: [ApiKeyType],
      description: `Lists the keys, oldest first, without the one in \`MARQUEE_ADMIN_KEY\`. ${NEEDS}`,
      resolve(_root, _args, context) {
        requireScope(context, 'admin');
        // No trigger watches the keys.
        context.reads.markUncacheable();
        return listKeys(context.db);
      },
    }),
  );
  builder.mutationFields((t) => ({
    [model.freeName('createApiKey')]: t.string({
      nullable: true,
      description: `Makes a key, and answers it. It cannot be read again. ${NEEDS}`,
      args: {
        name: t.arg.string({ required: true, description: 'What to call it, such as `storefront`.' }),
        scopes: t.arg.stringList({ required: true, description: 'What it may do.' }),
        dailySegments: t.arg.int({ description: 'An SMS quota of its own.' }),
      },
      resolve: (_root, args, context) => create(context, args),
    }),
    [model.freeName('revokeApiKey')]: t.string({
      nullable: true,
      description: `Stops a key from working, on every instance within a second, and answers its name. ${NEEDS}`,
      args: { name: t.arg.string({ required: true, description: "The key's name." }) },
      resolve: (_root, { name }, context) => revoke(context, name),
    }),
  }));
}
