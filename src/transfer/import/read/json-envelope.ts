// JSON from an API has its records in a list, somewhere inside an object.

const TOKEN = /("(?:[^"\\]|\\.)*")(\s*:)?|[[\]{}]/g;

/** The keys that lead to the first list of objects, unless the object around it is itself the record. */
export function findWrappedList(head: string, isKnown: (key: string) => boolean): string[] | undefined {
  /** For each open object, the keys so far. A list has none. */
  const open: (string[] | undefined)[] = [];
  let emptyList: string[] | undefined;
  for (const { 0: token, 1: quoted = '', 2: colon, index } of head.matchAll(TOKEN)) {
    if (colon) open.at(-1)?.push(quoted.slice(1, -1));
    else if (token === '{') open.push([]);
    else if (token === '}' || token === ']') open.pop();
    else if (token === '[') {
      const path = open.map((keys) => keys?.at(-1) ?? '');
      const rest = head.slice(index + 1).trimStart();
      const outer = open[0]?.filter(isKnown).length ?? 0;
      if (path.every((key) => /^[\w -]+$/.test(key))) {
        const inner = new Set(
          rest
            .slice(0, rest.indexOf('}'))
            .match(/(?<=")[^"]+(?="\s*:)/g)
            ?.filter(isKnown),
        ).size;
        if (rest.startsWith('{') && inner > 0 && inner >= outer) return path;
        if (/^[{\]]/.test(rest) && outer === 0) emptyList ??= path;
      }
      open.push(undefined);
    }
    if (open.length === 0) break;
  }
  return emptyList;
}
