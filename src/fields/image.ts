import { COMMON_OPTIONS, type CommonOptions, type Declared, declarer } from './declare.js';
import type { ValueType } from './field-type.js';
import { cleanId, ID } from './id.js';

const IMAGE_ID: ValueType = { ...ID, refersTo: 'image' };

/** A picture that was sent to `POST /images`. A field `cover` is written as `coverId`. */
export const image = declarer<CommonOptions, Declared<'image', string, 'id'>>('image', {
  options: COMMON_OPTIONS,
  argument: null,
  rules: () => ({ type: IMAGE_ID, rule: 'An id that `POST /images` gave.', clean: cleanId }),
});
