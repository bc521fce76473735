import type { YogaServerOptions } from 'graphql-yoga';
import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import type { OwnProviders } from '../messaging/providers/provider.js';
import type { ModelConfig } from '../model/config.js';
import type { FieldsByKind, SchemaTools, TypedKinds } from './types.js';

export interface Config extends ModelConfig {
  /** SMS providers of your own, by the name that `MARQUEE_SMS_PROVIDERS` uses. */
  providers?: OwnProviders;
  /** Yoga and Envelop plugins. */
  plugins?: YogaServerOptions<Pick<Context, 'caller'>, object>['plugins'];
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: { builder: Builder; types: Record<string, unknown> }): void;
  /** Makes Marquee an Apollo Federation 2 subgraph, whose records are entities by `id`. */
  federation?: boolean;
}

/** A config whose code knows the records of its kinds. */
export interface TypedConfig<Fields, Scopes> extends Omit<Config, 'kinds' | 'schema'> {
  /** Kinds by name: new ones, additions to built-in ones, or `false` to leave a built-in one out. */
  kinds?: TypedKinds<Fields, Scopes>;
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: NoInfer<SchemaTools<FieldsByKind<Fields, Scopes>>>): void;
}

/** Gives a config its types. It is checked when Marquee starts. */
export function defineConfig<Fields, Scopes>(config: TypedConfig<Fields, Scopes>): Config {
  return config as unknown as Config;
}
