// An xlsx file is a zip of XML parts. Libraries that read one load it whole, so this streams the parts itself.
import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { messageOf } from '../../../common/operator-error.js';
import { FileError } from './rows.js';

/** Shared strings are held in memory, and a small zip can unpack to anything. */
const LARGEST_HELD_PART = 256 * 2 ** 20;
const LARGEST_SHEET = 2 * 2 ** 30;

type Attributes = Record<string, string | undefined>;

/** Tags are named without their namespace prefix. */
export interface Visitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what stood directly before the closing tag. */
  close?(tag: string, text: string): void;
}

export class Workbook {
  readonly sheets: { name: string; part: string; isHidden: boolean }[] = [];
  readonly strings: string[] = [];
  /** The number format of each style: its pattern, or the id of a built-in one. */
  readonly formats: (string | number)[] = [];
  startsIn1904 = false;
  isUncalculated = false;

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: Map<string, yauzl.Entry>,
  ) {}

  static async open(path: string): Promise<Workbook> {
    const zip = await yauzl.openPromise(path, { autoClose: false, lazyEntries: true }).catch(damaged);
    try {
      const workbook = new Workbook(zip, new Map());
      for await (const entry of zip.eachEntry()) workbook.entries.set(entry.fileName, entry);
      if (!workbook.entries.has('xl/workbook.xml'))
        throw new FileError(
          'The file is a zip, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.',
        );
      await workbook.#readIndex();
      return workbook;
    } catch (error) {
      zip.close();
      return damaged(error);
    }
  }

  close(): void {
    this.zip.close();
  }

  /** Visits a part, and pauses after each piece with the share of it that has been read. */
  async *stream(part: string, visitor: Visitor, largest = LARGEST_SHEET): AsyncGenerator<number> {
    const entry = this.entries.get(part);
    if (!entry) return;
    if (entry.uncompressedSize > largest)
      throw new FileError('The workbook is too large to read. Save it as CSV.');
    const parser = new SaxesParser();
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    let text = '';
    const addText = (more: string): void => {
      text += more;
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('opentag', ({ name, attributes }) => {
      text = '';
      visitor.open?.(local(name), attributes as Attributes);
    });
    parser.on('closetag', ({ name }) => visitor.close?.(local(name), text));
    try {
      for await (const piece of (await this.zip.openReadStreamPromise(entry)).setEncoding('utf8')) {
        parser.write(piece);
        yield Math.min(parser.position / entry.uncompressedSize, 1);
      }
      parser.close();
    } catch (error) {
      damaged(error);
    }
  }

  async #read(part: string | undefined, visitor: Visitor): Promise<void> {
    for await (const _share of this.stream(part ?? '', visitor, LARGEST_HELD_PART));
  }

  async #readIndex(): Promise<void> {
    // By id for sheets, and by type for the parts that there is one of.
    const parts = new Map<string | undefined, string>();
    await this.#read('xl/_rels/workbook.xml.rels', {
      open(_tag, { Id, Type = '', Target = '' }) {
        const part = posix.resolve('/xl', Target).slice(1);
        parts.set(Id, part).set(posix.basename(Type), part);
      },
    });
    await this.#read('xl/workbook.xml', {
      open: (tag, { name = '', state = 'visible', date1904, fullCalcOnLoad = '', ...others }) => {
        if (tag === 'calcPr') this.isUncalculated = ['1', 'true'].includes(fullCalcOnLoad);
        if (tag === 'workbookPr' && date1904) this.startsIn1904 = ['1', 'true'].includes(date1904);
        const id = Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1];
        if (tag === 'sheet')
          this.sheets.push({ name, part: parts.get(id) ?? '', isHidden: state !== 'visible' });
      },
    });

    const patterns = new Map<string | undefined, string | undefined>();
    let isCellStyle = false;
    await this.#read(parts.get('styles'), {
      open: (tag, { numFmtId = '0', formatCode }) => {
        if (tag === 'numFmt') patterns.set(numFmtId, formatCode);
        isCellStyle ||= tag === 'cellXfs';
        if (tag === 'xf' && isCellStyle) this.formats.push(patterns.get(numFmtId) ?? Number(numFmtId));
      },
    });

    const runs = new TextRuns();
    await this.#read(parts.get('sharedStrings'), {
      close: (tag, text) => (tag === 'si' ? this.strings.push(runs.take()) : runs.close(tag, text)),
    });
  }
}

/** Gathers a string from its runs of text. */
export class TextRuns {
  readonly #runs: string[] = [];

  close(tag: string, text: string): void {
    if (tag === 't') this.#runs.push(text);
    // That run was a guide to pronunciation.
    if (tag === 'rPh') this.#runs.pop();
  }

  take(): string {
    return this.#runs
      .splice(0)
      .join('')
      .replace(/_x([0-9a-f]{4})_/gi, (_escape, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
}

function damaged(error: unknown): never {
  throw error instanceof FileError
    ? error
    : new FileError(`The workbook is damaged or cut short (${messageOf(error)}). Save it again.`);
}
