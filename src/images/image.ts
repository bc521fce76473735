import { byId } from '../common/collections.js';
import { sql } from '../common/sql.js';
import { reusable } from '../database/prepared-statements.js';
import type { Context } from '../graphql/context.js';
import { lookUp } from '../graphql/database-reads.js';
import { IMAGE_TABLE } from '../model/images.js';
import type { Settings } from '../settings.js';

export interface Image {
  id: string;
  width: number;
  height: number;
  /** Narrowest first, so the original is last. */
  files: { name: string; width: number }[];
}

/** An image never changes, and outlasts what refers to it, so the response cache need not know of this read. */
export function findImage(context: Context, id: string): Promise<Image | undefined> {
  return lookUp(context, id, {
    name: IMAGE_TABLE,
    statement: (ids) =>
      reusable(sql`
        SELECT id, width, height, (
          SELECT json_agg(json_build_object('name', f.name, 'width', f.width) ORDER BY f.width)
          FROM marquee_image_file f WHERE f.image_id = t.id
        ) AS files FROM marquee_image t WHERE id = ANY(${ids}::text[])`),
    byKey: byId<Image>,
  });
}

/** The address of the narrowest file that is at least this wide, or else of the original. */
export function urlOf({ files }: Image, { publicUrl }: Settings, width = Number.POSITIVE_INFINITY): string {
  const file = files.find((each) => each.width >= width) ?? files.at(-1);
  return `${publicUrl}/images/${file?.name}`;
}
