import type { Queryable } from '../../database/client.js';
import { type FieldError, ValidationIssue } from '../../fields/validation-issue.js';
import type { Draft } from './validation.js';

const NO_SUCH_IMAGE = new ValidationIssue(
  'NOT_FOUND',
  'is not the id of any image. Upload one to /images for its id',
);

/** The errors of the drafts whose field `name` holds an id that no image has. */
export async function checkImages(db: Queryable, name: string, drafts: Draft[]): Promise<FieldError[]> {
  const ids = drafts.map(({ values }) => values[name]);
  const rows = await db.$queryRaw<
    { id: string }[]
  >`SELECT id FROM marquee_image WHERE id = ANY(${ids}::text[])`;
  const found = new Set<unknown>(rows.map(({ id }) => id));
  return drafts.flatMap(({ values, path }) =>
    found.has(values[name]) ? [] : NO_SUCH_IMAGE.at([...path, name]),
  );
}
