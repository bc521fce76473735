import { Tokenizer, TokenParser } from '@streamparser/json';
import { messageOf } from '../../../common/operator-error.js';
import { LongNumber } from '../../../fields/parsing/cells.js';
import { FileError, type SourceRow } from './rows.js';

/** A number with this many characters may not survive as a float, so its digits are kept. */
const LONG_NUMBER = 16;
const LONGEST_ITEM = 2 ** 21;

class ExactTokenizer extends Tokenizer {
  protected override parseNumber(digits: string): number {
    return (digits.length >= LONG_NUMBER ? new LongNumber(digits) : Number(digits)) as number;
  }
}

function parseLine(line: string): unknown {
  if (!/[\d.]{16}/.test(line)) return JSON.parse(line);
  // No text that can be stored has a NUL, so this key is nobody's.
  const marked = line.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]{15,}/g, (token) =>
    token.startsWith('"') ? token : `{"\\u0000": "${token}"}`,
  );
  return JSON.parse(marked, (_key, value) =>
    typeof value?.['\0'] === 'string' ? new LongNumber(value['\0']) : value,
  );
}

/** Makes rows of objects. A row with the same keys as the last one shares its columns. */
function rowMaker(): (number: number, item: unknown) => SourceRow {
  let columns: string[] = [];
  return (number, item) => {
    if (typeof item !== 'object' || item === null || Array.isArray(item) || item instanceof LongNumber)
      return { number, columns: [], cells: [], fault: 'The item is not a JSON object.' };
    const keys = Object.keys(item);
    if (keys.length !== columns.length || keys.some((key, index) => key !== columns[index])) columns = keys;
    return { number, columns, cells: Object.values(item), isJson: true };
  };
}

/** Reads the objects at `path`, such as `$.*` for those of a top-level list. */
export async function* readJson(text: AsyncIterable<string>, path: string): AsyncGenerator<SourceRow[]> {
  const toRow = rowMaker();
  const rows: SourceRow[] = [];
  let [count, sinceLastItem] = [0, 0];
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths: [path], keepStack: false, separator: '' });
  tokenizer.onToken = (token) => parser.write(token);
  parser.onValue = ({ value }) => {
    rows.push(toRow(++count, value));
    sinceLastItem = 0;
  };
  const guarded = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      const cause = messageOf(error).replace(/ in state \w+|\. State: \w+/, '');
      throw new FileError(`The JSON is broken or cut short at item ${count + 1}: ${cause}`, count + 1);
    }
  };
  for await (const piece of text) {
    sinceLastItem += piece.length;
    if (sinceLastItem > LONGEST_ITEM)
      throw new FileError(`Item ${count + 1} is over 2 MB long. Give a list of records.`, count + 1);
    guarded(() => tokenizer.write(piece));
    yield rows.splice(0);
  }
  guarded(() => {
    tokenizer.end();
    parser.end();
  });
  yield rows;
}

export async function* readJsonLines(text: AsyncIterable<string>): AsyncGenerator<SourceRow[]> {
  const toRow = rowMaker();
  let number = 0;
  const read = (line: string): SourceRow[] => {
    number += 1;
    try {
      return line.trim() === '' ? [] : [toRow(number, parseLine(line.trim()))];
    } catch {
      return [{ number, columns: [], cells: [], fault: 'The line is not valid JSON.' }];
    }
  };
  let rest = '';
  for await (const piece of text) {
    const lines = (rest + piece).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() as string;
    if (rest.length > LONGEST_ITEM)
      throw new FileError(`Line ${number + lines.length + 1} is over 2 MB long.`, number + lines.length + 1);
    yield lines.flatMap(read);
  }
  yield read(rest);
}
