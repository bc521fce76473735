// Who has which name in the schema. The first release's names are taken; every later one yields to the user's.
import { capitalized } from '../common/words.js';
import { fieldsOf, type Kind, type TableField } from './kind.js';

/** Names by the place in which they must be unique. */
export type Names = Record<'types' | 'queries' | 'mutations', readonly string[]>;

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The names in the first release that no kind gave rise to. These lists never grow. */
export const RESERVED: Names = {
  types: words(`
    Query Mutation Subscription String Int Float Boolean ID Date DateTime Decimal
    StringFilter IntFilter FloatFilter BooleanFilter IDFilter DateFilter DateTimeFilter DecimalFilter TagsFilter
    Node PageInfo OrderDirection FloatStats DecimalStats FieldErrorCode Viewer
    CatalogItem CatalogItemConnection CatalogItemEdge CatalogKind CatalogChange ChangeAction CatalogFacets CategoryFacet
    MessageDirection MessageDirectionFilter MessageEncoding MessageEncodingFilter MessageStatus MessageStatusFilter
    MessageEvent MessageFailure MessagePreview MessageStatusCount SendMessageInput
    BroadcastInput BroadcastPreview BroadcastSample SkipReason SkippedCount SkippedCustomers`),
  queries: words('node search viewer smsSandbox previewMessage previewBroadcast'),
  mutations: words('sendMessage cancelMessage retryMessage sendBroadcast cancelBroadcast optIn optOut'),
};

/** The names that a kind gives rise to. */
export function namesOf({ name, noun, plural, parts }: Kind): Names {
  const ofKind = ['', 'Where', 'ListFilter', 'Order', 'OrderField', 'Connection', 'Edge', 'Stats'];
  const ofParts = Object.values(parts).flatMap((each) =>
    ['', 'Where', 'ListFilter', 'Input'].map((end) => each.name + end),
  );
  const many = capitalized(plural);
  return {
    types: [...ofKind.map((end) => name + end), `Create${name}Input`, `Update${name}Input`, ...ofParts],
    queries: [noun, plural],
    mutations: [`create${name}`, `create${many}`, `update${name}`, `delete${name}`, `delete${many}`],
  };
}

/** The names that a field takes in its kind, such as `editorId` and `editor`. */
export function namesOfField({ name, declared }: TableField): string[] {
  return [name, declared?.name ?? name];
}

/** Names the enums of the config's choices so that they meet no other type, and returns all the names that are then taken. */
export function claimNames(kinds: readonly Kind[]): Set<string> {
  const taken = new Set([RESERVED, ...kinds.map(namesOf)].flatMap((names) => Object.values(names).flat()));
  for (const field of kinds.flatMap(fieldsOf)) {
    if (!field.isOwn || !field.type.choices) continue;
    let { name } = field.type;
    while (taken.has(name) || taken.has(`${name}Filter`)) name += 'Choice';
    taken.add(name).add(`${name}Filter`);
    field.type = { ...field.type, name };
  }
  return taken;
}
