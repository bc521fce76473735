import { inWords } from '../common/words.js';
import { tooSmall } from '../fields/bounds.js';
import { badArgument } from '../fields/errors.js';
import { type Builder, oncePerSchema } from '../graphql/builder.js';
import { requireScope } from '../graphql/context.js';
import { imageFields } from '../model/images.js';
import { recordType } from '../records/schema/objects.js';
import { readUnmasked } from '../records/write/permissions.js';
import { findImage, type Image, urlOf } from './image.js';
import { WIDTHS } from './render.js';

export const imageType = oncePerSchema((builder) =>
  builder.objectRef<Image>(builder.model.freeName('Image')).implement({
    description: 'A picture that was sent to `POST /images`. It never changes.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'What a field such as `imageId` takes.' }),
      url: t.string({
        description: 'An address at which anyone who has it can fetch the image. It can be cached for ever.',
        args: {
          width: t.arg.int({
            description: `The least width that you need. It is rounded up to one of ${WIDTHS.toReversed().join(', ')}, and never goes past the original, which is the default.`,
          }),
        },
        resolve(image, { width }, { settings }) {
          if ((width ?? 1) < 1) throw badArgument('width', tooSmall(1));
          return urlOf(image, settings, width ?? undefined);
        },
      }),
      width: t.exposeInt('width', { description: "The original's width in pixels, when it is upright." }),
      height: t.exposeInt('height', { description: "The original's height in pixels, when it is upright." }),
    }),
  }),
);

/** Gives each field such as `coverId` its `cover`. */
export function addImages(builder: Builder): void {
  for (const kind of builder.model.kinds) {
    for (const { name: key, declared, scope } of imageFields(kind)) {
      const name = declared?.name as string;
      builder.objectField(recordType(builder, kind), name, (t) =>
        t.field({
          type: imageType(builder),
          nullable: true,
          description: declared?.description ?? `Its ${inWords(name)}.`,
          extensions: { reads: [key] },
          resolve(row, _args, context) {
            requireScope(context, scope);
            const id = readUnmasked(row, key);
            return id ? findImage(context, id as string) : null;
          },
        }),
      );
    }
  }
}
