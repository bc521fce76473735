// What the model knows of images. They are no kind: they have no list, and are reached only through a record.

import type { Field } from '../fields/field.js';
import { fieldsOf, type Table, type TableField } from './kind.js';

export const IMAGE_TABLE = 'marquee_image';
export const IMAGE_PREFIX = 'img';
/** Where a built-in catalog item holds its image. No field of a config can have a column of this name. */
export const BUILT_IN_IMAGE_COLUMN = 'marquee_image_id';

export function isImage(field: Pick<Field, 'type'> | undefined): boolean {
  return field?.type.refersTo === 'image';
}

/** The fields that hold the id of an image, under names such as `coverId`. */
export function imageFields(table: Table): TableField[] {
  return fieldsOf(table).filter(isImage);
}
