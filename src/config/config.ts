import type { YogaServerOptions } from 'graphql-yoga';
import type { Listeners } from '../events/listener.js';
import type { Builder } from '../graphql/builder.js';
import type { Context } from '../graphql/context.js';
import type { OwnProviders } from '../messaging/providers/provider.js';
import type { ModelConfig } from '../model/config.js';
import type { FieldsByKind, SchemaTools, TypedKinds, TypedListeners } from './types.js';

export interface Config extends ModelConfig {
  /** SMS providers of your own, by the name that `MARQUEE_SMS_PROVIDERS` uses. */
  providers?: OwnProviders;
  /** Yoga and Envelop plugins. */
  plugins?: YogaServerOptions<Pick<Context, 'caller'>, object>['plugins'];
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: { builder: Builder; types: Record<string, unknown> }): void;
  /** Makes Marquee an Apollo Federation 2 subgraph, whose records are entities by `id`. */
  federation?: boolean;
  /** Code and webhooks that get events after their commit, by name. */
  listeners?: Listeners;
}

/** A config whose code knows the records of its kinds. */
export interface TypedConfig<Fields, Scopes, Events> extends Omit<Config, 'kinds' | 'schema' | 'listeners'> {
  /** Kinds by name: new ones, additions to built-in ones, or `false` to leave a built-in one out. */
  kinds?: TypedKinds<Fields, Scopes>;
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: NoInfer<SchemaTools<FieldsByKind<Fields, Scopes>>>): void;
  /** Code and webhooks that get events after their commit, by name. */
  listeners?: TypedListeners<Events, FieldsByKind<Fields, Scopes>>;
}

/** Gives a config its types. It is checked when Marquee starts. */
export function defineConfig<Fields, Scopes, const Events>(
  config: TypedConfig<Fields, Scopes, Events>,
): Config {
  return config as unknown as Config;
}
