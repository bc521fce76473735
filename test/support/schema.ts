import { createModel } from '../../src/config/built-ins.js';
import { buildSchema } from '../../src/config/schema.js';

/** The schema with no config. */
export const schema = buildSchema(createModel());
