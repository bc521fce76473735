// Makes valid queries from a schema alone, so a new field or kind is tried as soon as it exists.
import fc from 'fast-check';
import {
  astFromValue,
  doTypesOverlap,
  getNamedType,
  getNullableType,
  isCompositeType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  print,
} from 'graphql';

const ODD_ALIASES = [
  'constructor',
  'toString',
  'then',
  'toJSON',
  'length',
  'idx0',
  'class',
  '__proto__',
  'a_b',
];
const SCALARS = {
  String: ['star', 'a', 'e', 'pop', 'Drama', '', '"\\\u2028é'],
  Int: [1, 2, 3],
  Float: [0, 2.5, 8],
  Boolean: [true, false],
  Date: ['1980-01-01', '2010-06-30'],
  DateTime: ['2001-01-01T00:00:00Z', '2101-01-01T02:00:00+02:00'],
  Decimal: ['4.50', '100.10'],
};
/** Arguments that nearly any value makes an error of, which would leave little else to compare. */
const FUSSY = ['after', 'before', 'last', 'filter'];

/**
 * Gives `count` queries. Each has `usual` variables, which are all given, and `odd` ones, of which some are
 * left out or null. `ids` are those of records that exist.
 */
export function* generateQueries(schema, { count, seed, ids }) {
  for (const each of fc.sample(fc.noBias(fc.nat()), { seed, numRuns: count })) {
    const draws = fc.sample(fc.noBias(fc.nat()), { seed: each, numRuns: 997 });
    let drawn = 0;
    yield new QueryWriter(schema, ids, () => draws[drawn++ % draws.length]).write();
  }
}

class QueryWriter {
  variables = [];
  fragments = [];
  /** What each alias stands for. One meaning throughout lets any two fields of a name merge. */
  aliases = new Map();
  fieldsLeft = 25;

  constructor(schema, ids, draw) {
    Object.assign(this, { schema, ids, draw });
    this.compositeTypes = Object.values(schema.getTypeMap()).filter(isCompositeType);
  }

  chance = (percent) => this.draw() % 100 < percent;
  pick = (items) => items[this.draw() % items.length];
  some = (most, make) => Array.from({ length: 1 + (this.draw() % most) }, make);

  write() {
    const body = this.selectionSet(this.schema.getQueryType(), 0);
    const [usual, odd] = [{}, {}];
    for (const { name, type, value, isCondition } of this.variables) {
      usual[name] = value;
      if (this.chance(isCondition ? 90 : 50)) odd[name] = isCondition && this.chance(15) ? !value : value;
      else if (this.chance(25)) odd[name] = null;
      else if (isNonNullType(type) && this.chance(80)) odd[name] = value;
    }
    const declared = this.variables.map(({ declaration }) => declaration).join(', ');
    const fragments = this.fragments.map(({ name, type, body }) => `fragment ${name} on ${type} ${body}`);
    return { query: [`query ${declared && `(${declared})`} ${body}`, ...fragments].join('\n'), usual, odd };
  }

  selectionSet(type, depth) {
    return `{ ${this.some(depth === 0 ? 2 : 4, () => this.selection(type, depth)).join(' ')} }`;
  }

  selection(type, depth) {
    if (this.fieldsLeft-- <= 0 || this.chance(70)) return this.field(type, depth);
    const fits = (other) => doTypesOverlap(this.schema, type, other);
    const known = this.fragments.filter((fragment) => fits(fragment.type) && fragment.depth >= depth);
    if (known.length > 0 && this.chance(60)) return `...${this.pick(known).name} ${this.directives()}`;
    if (this.chance(15)) return `... ${this.directives()} ${this.selectionSet(type, depth)}`;
    const condition = this.pick(this.compositeTypes.filter(fits));
    const body = this.selectionSet(condition, depth);
    if (this.chance(40)) return `... on ${condition} ${this.directives()} ${body}`;
    const name = `F${this.fragments.length}`;
    this.fragments.push({ name, type: condition, body, depth });
    return `...${name} ${this.directives()}`;
  }

  field(type, depth) {
    const all = Object.values(type.getFields?.() ?? {});
    const branches = all.filter((field) => isCompositeType(getNamedType(field.type)));
    const leaves = all.filter((field) => !branches.includes(field));
    const mayBranch = depth < 5 && this.fieldsLeft > 0;
    const choices = !mayBranch ? leaves : branches.length > 0 && this.chance(40) ? branches : all;
    if (choices.length === 0 || this.chance(4)) return `__typename ${this.directives()}`;
    const field = this.pick(choices);
    const beneath = () =>
      branches.includes(field) ? this.selectionSet(getNamedType(field.type), depth + 1) : '';
    const call = `${field.name}${this.arguments(field)}`;
    const key = this.keyFor(field.name, `${call} ${field.type}`);
    const once = () => `${key === field.name ? '' : `${key}: `}${call} ${this.directives()} ${beneath()}`;
    return this.chance(10) ? `${once()} ${once()}` : once();
  }

  keyFor(name, meaning) {
    let key = this.chance(75) ? name : this.chance(25) ? this.pick(ODD_ALIASES) : this.pick(['a', 'b', 'c']);
    if ((this.aliases.get(key) ?? meaning) !== meaning) key = `k${this.aliases.size}`;
    this.aliases.set(key, meaning);
    return key;
  }

  arguments({ args, type }) {
    // An id of the field's own type finds a record; any other tries the empty answer.
    const own = this.ids.filter((id) => id.startsWith(getNamedType(type).name.toLowerCase().slice(0, 3)));
    this.likelyIds = own.length > 0 && this.chance(90) ? own : this.ids;
    const given = args
      .filter(
        (arg) =>
          isRequiredArgument(arg) || arg.name === 'first' || this.chance(FUSSY.includes(arg.name) ? 1 : 25),
      )
      .map((arg) => `${arg.name}: ${this.input(arg.type, 0)}`);
    return given.length > 0 ? `(${given.join(', ')})` : '';
  }

  directives() {
    const names = ['skip', 'include'].filter(() => this.chance(10));
    return names
      .map((name) => `@${name}(if: ${this.condition(this.chance(65) === (name === 'include'))})`)
      .join(' ');
  }

  condition(value) {
    const known = this.variables.filter(({ isCondition }) => isCondition);
    if (this.chance(20)) return value;
    if (known.length > 0 && this.chance(50)) return `$${this.pick(known).name}`;
    return this.variable(this.schema.getDirective('skip').args[0].type, value, true);
  }

  /** The text of a value, which may be a variable or have some in it. */
  input(type, depth) {
    const inner = getNullableType(type);
    if (this.chance(35)) return this.variable(type, this.value(type, depth), false);
    if (isListType(inner)) return `[${this.some(2, () => this.input(inner.ofType, depth + 1))}]`;
    if (!isInputObjectType(inner)) return literal(this.value(type, depth), type);
    return `{ ${this.members(inner, depth).map(({ name, type }) => `${name}: ${this.input(type, depth + 1)}`)} }`;
  }

  variable(type, value, isCondition) {
    const name = `v${this.variables.length}`;
    // With a default, a nullable variable may stand where null may not.
    const hasDefault = this.chance(40);
    const declared = hasDefault && this.chance(70) ? getNullableType(type) : type;
    const fallback = hasDefault ? ` = ${literal(this.value(type, 2), type)}` : '';
    this.variables.push({
      name,
      type: declared,
      value,
      isCondition,
      declaration: `$${name}: ${declared}${fallback}`,
    });
    return `$${name}`;
  }

  value(type, depth) {
    const inner = getNullableType(type);
    if (isListType(inner)) return this.some(2, () => this.value(inner.ofType, depth + 1));
    if (isEnumType(inner)) return this.pick(inner.getValues()).name;
    if (!isInputObjectType(inner))
      return this.pick(inner.name === 'ID' ? this.likelyIds : SCALARS[inner.name]);
    return Object.fromEntries(
      this.members(inner, depth).map(({ name, type }) => [name, this.value(type, depth + 1)]),
    );
  }

  members(type, depth) {
    const all = Object.values(type.getFields());
    const chosen = depth < 4 ? this.pick(all) : undefined;
    return all.filter((member) => member === chosen || isRequiredArgument(member));
  }
}

/** A value as JSON has it, written as GraphQL. */
function literal(value, type) {
  const inner = getNullableType(type);
  if (isListType(inner)) return `[${value.map((item) => literal(item, inner.ofType))}]`;
  if (isEnumType(inner)) return value;
  if (!isInputObjectType(inner)) return print(astFromValue(value, inner));
  const members = Object.entries(value).map(
    ([name, each]) => `${name}: ${literal(each, inner.getFields()[name].type)}`,
  );
  return `{ ${members} }`;
}
