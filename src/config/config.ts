import type { Builder } from '../graphql/builder.js';
import type { ModelConfig } from '../model/config.js';
export interface Config extends ModelConfig {
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: { builder: Builder; types: Record<string, unknown> }): void;
  /** Makes Marquee an Apollo Federation 2 subgraph, whose records are entities by `id`. */
  federation?: boolean;
}

/** Gives a config its types. It is checked when Marquee starts. */
export function defineConfig(config: Config): Config {
  return config;
}
