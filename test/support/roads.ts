// Works out from a schema every way to ask for a record, so that a new field is tried as soon as it exists.
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isInputObjectType,
  isLeafType,
  isListType,
  isRequiredArgument,
} from 'graphql';

/** For the required arguments of queries. A new one needs a value here. */
const ARGUMENTS = {
  text: '"star"',
  field: '"owner"',
  body: '"Hi"',
  phone: '"+14155550123"',
  input: '{ audience: {}, template: "Hi {{customer.company}}" }',
};

function call({ name, args }, given = {}) {
  const texts = args
    .filter((arg) => isRequiredArgument(arg) || arg.name === 'first' || arg.name in given)
    .map((arg) => {
      const value = { ...ARGUMENTS, first: 10, ...given }[arg.name];
      if (value === undefined) throw new Error(`Give ARGUMENTS a value for ${name}(${arg.name}).`);
      return `${arg.name}: ${value}`;
    });
  return texts.length > 0 ? `${name}(${texts})` : name;
}

/**
 * One query for each root field, with each id if it takes one, and one for each field that leads on from a record.
 * Each selects all there is, up to the values of the next records. `ids` has them by the name of their kind.
 */
export function everyQuery(schema, model, ids) {
  const fieldsOf = (type) => Object.values(type.getFields());
  const isLeaf = (field) => isLeafType(getNamedType(field.type));

  function select(field, given, above = []) {
    const type = getNamedType(field.type);
    if (isLeaf(field)) return call(field, given);
    if (above.includes(type)) return `${call(field, given)} { __typename }`;
    const inside = (each) =>
      fieldsOf(each)
        .filter((inner) => isLeaf(inner) || !model.find(each.name))
        .map((inner) => `${each.name}_${inner.name}: ${select(inner, {}, [...above, type])}`);
    const types = isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
    return `${call(field, given)} { ${types.map((each) => `... on ${each.name} { ${inside(each).join(' ')} }`).join(' ')} }`;
  }

  // Only an admin may list the keys, and no rule holds for one.
  const open = fieldsOf(schema.getQueryType()).filter(({ name }) => name !== 'apiKeys');
  const roots = open.flatMap((field) => {
    const takes = (name) => field.args.some((arg) => arg.name === name);
    const own = ids[getNamedType(field.type).name] ?? Object.values(ids).flat();
    const variants = takes('id') ? own.map((id) => ({ id: `"${id}"` })) : [{}];
    if (takes('search')) variants.push({ search: ARGUMENTS.text });
    return variants.map((given) => ({ name: field.name, query: `{ ${select(field, given)} }` }));
  });
  const onward = model.kinds.flatMap(({ name, plural }) =>
    fieldsOf(schema.getType(name))
      .filter((field) => !isLeaf(field))
      .map((field) => ({
        name: `${name}.${field.name}`,
        query: `{ ${plural}(first: 10) { nodes { ${select(field)} } } }`,
      })),
  );
  return [...roots, ...onward];
}

/** For each kind, one query that puts each of the `ids` to each of its filters on a relation or a related id. */
export function everyFilter(model, ids) {
  return model.kinds.map(({ plural, relations, references, fields }) => {
    const filters = [
      ...Object.entries(relations).flatMap(([name, { target, many }]) =>
        ['{}', ...(ids[target.name] ?? []).slice(-2).map((id) => `{ id: { eq: "${id}" } }`)].flatMap(
          (where) =>
            many
              ? ['some', 'none', 'every'].map((each) => `${name}: { ${each}: ${where} }`)
              : `${name}: ${where}`,
        ),
      ),
      ...Object.entries(references)
        .filter(([name]) => !fields[name].type.entry)
        .flatMap(([name, targets]) =>
          ['isNull: true', ...targets.flatMap((target) => ids[target.name].map((id) => `eq: "${id}"`))].map(
            (test) => `${name}: { ${test} }`,
          ),
        ),
    ];
    const lists = filters.map((filter, index) => `f${index}: ${plural}(where: { ${filter} }) { totalCount }`);
    return { name: `filters of ${plural}`, query: `{ ${lists.join(' ')} }` };
  });
}

/** The paths to each id among these arguments or input fields, but for those in filters. */
export function idPaths(members) {
  return members.flatMap(({ name, type }) => {
    const named = getNamedType(type);
    if (!isInputObjectType(named)) return named.name === 'ID' ? [[name]] : [];
    if (named.name.endsWith('Where')) return [];
    return idPaths(Object.values(named.getFields())).map((path) => [name, ...path]);
  });
}

/** Values for the required members, with `id` at `path` and `otherId` wherever else one is needed. */
export function argumentsWith(members, [step, ...rest], id, otherId) {
  const entries = members
    .filter((member) => member.name === step || isRequiredArgument(member))
    .map(({ name, type }) => {
      const named = getNamedType(type);
      const value = isInputObjectType(named)
        ? argumentsWith(Object.values(named.getFields()), name === step ? rest : [], id, otherId)
        : { ID: name === step ? id : otherId, Int: 100, Float: 1, Decimal: '1', String: 'New' }[named.name];
      return [name, isListType(getNullableType(type)) ? [value] : value];
    });
  return Object.fromEntries(entries);
}
