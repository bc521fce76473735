import type { Caller } from '../access/scopes.js';
import type { Builder } from './builder.js';

export function addViewer(builder: Builder): void {
  const Viewer = builder.objectRef<Caller>('Viewer').implement({
    description: 'The caller.',
    fields: (t) => ({
      scopes: t.stringList({
        description: 'All that the caller may do, with the public scopes and those that `admin` stands for.',
        resolve: ({ scopes }) => [...scopes],
      }),
    }),
  });

  builder.queryFields((t) => ({
    viewer: t.field({
      type: Viewer,
      description: 'What this key or token may do, so that an app can offer just that.',
      resolve: (_root, _args, { caller }) => caller,
    }),
    [builder.model.freeName('phoneRegion')]: t.string({
      nullable: true,
      description: 'The country, such as `GB`, that a phone number with no country code is taken to be in.',
      resolve: (_root, _args, { settings }) => settings.phoneRegion,
    }),
    smsSandbox: t.boolean({
      description: 'Whether messages go to the sandbox, which sends nothing.',
      resolve: (_root, _args, { settings }) => settings.smsProviders.includes('sandbox'),
    }),
  }));
}
