/** Follows a list's cursors to its end, and returns its rows. */
export async function walk(api, list, args, fields = 'id') {
  const rows = [];
  let after = null;
  for (let pages = 0; pages < 1000; pages += 1) {
    const { nodes, pageInfo } = await api.get(
      `query ($after: String) { ${list}(${args}, after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } } }`,
      { after },
    );
    rows.push(...nodes);
    if (!pageInfo.hasNextPage) return rows;
    after = pageInfo.endCursor;
  }
  throw new Error('The walk does not end.');
}
