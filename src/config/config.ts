import type { ModelConfig } from '../model/config.js';
export interface Config extends ModelConfig {}

/** Gives a config its types. It is checked when Marquee starts. */
export function defineConfig(config: Config): Config {
  return config;
}
