import { text } from '../fields/index.js';
import type { BuiltInKind } from '../model/config.js';
import { CATALOG_SCOPES } from '../model/make-kind.js';
export const category = {
  name: 'Category',
  prefix: 'cat',
  description: 'A group of catalog items, such as a genre or a food group.',
  // It goes by the catalog's scopes, but is not itself an item.
  scopes: CATALOG_SCOPES,
  fields: {
    name: text({
      description: 'What the category is called.',
      required: true,
      max: 200,
      unique: 'ignoring case',
      search: true,
    }),
    description: text({ description: 'What belongs in it.', search: true }),
  },
} satisfies BuiltInKind;
