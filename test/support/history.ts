const CHANGE = 'id transactionId by kind recordId action before after';

export const POLL = `query ($after: String, $first: Int) {
  changes(after: $after, first: $first) { nodes { ${CHANGE} } pageInfo { endCursor } }
}`;

export const changesOf = async (api, args = 'first: 500') =>
  (await api.get(`{ changes(${args}) { nodes { ${CHANGE} } } }`)).nodes;
