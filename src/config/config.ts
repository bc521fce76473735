import type { Builder } from '../graphql/builder.js';
import type { ModelConfig } from '../model/config.js';
export interface Config extends ModelConfig {
  /** Adds ordinary Pothos fields and types. */
  schema?(tools: { builder: Builder; types: Record<string, unknown> }): void;
}

/** Gives a config its types. It is checked when Marquee starts. */
export function defineConfig(config: Config): Config {
  return config;
}
