import { buildSchema } from '../../src/config/build-schema.js';
import { createModel } from '../../src/config/built-ins.js';

/** The schema with no config. */
export const schema = buildSchema(createModel());
