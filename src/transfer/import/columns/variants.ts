// A shop's export gives a product several rows: one for each variant, one for each further picture, or one that only heads them.

import { isBlank, textOf } from '../../../fields/parsing/cells.js';
import type { Kind } from '../../../model/kind.js';
import type { SourceRow } from '../read/rows.js';
import type { Columns } from './columns.js';
import { plainName } from './headers.js';
import type { Binding } from './targets.js';

const GROUP = /^(url|product)?(handle|slug)$/;
const OPTION = /^(option\d?|variant|variation)(values?|name)?$/;
const HEADING = /^(variable|grouped|configurable)$/i;

/** Makes a function that is given each row in turn, and gives it back complete, or nothing if it is no record. */
export function variantReader(
  kind: Kind,
  columns: Columns,
  notice: (text: string) => void,
): (row: SourceRow) => SourceRow | undefined {
  let layout: { of: readonly string[]; group: number; options: number[]; type: number } | undefined;
  let product: SourceRow | undefined;
  const leaveOut = (why: string): undefined =>
    void notice(`Rows that ${why} are no ${kind.plural}, and were left out.`);

  return (row) => {
    if (layout?.of !== row.columns) {
      const names = row.columns.map(plainName);
      const options = names.flatMap((name, index) => (OPTION.test(name) ? index : []));
      layout = {
        of: row.columns,
        group: names.findIndex((name) => GROUP.test(name)),
        options,
        type: names.findIndex((name) => /^(product)?type$/.test(name)),
      };
      product = undefined;
    }
    const { cells } = row;
    const { group, options, type } = layout;
    if (!kind.isInCatalog || (group < 0 && type < 0 && options.length === 0)) return row;
    const bindings = columns.bind(row.columns);
    const isEmpty = ({ index }: Binding): boolean => isBlank(cells[index]);
    const lacksPrice = bindings.some(
      (each) => each.field?.type.number?.isMoney && !each.field.nullable && isEmpty(each),
    );
    if (lacksPrice && HEADING.test(textOf(cells[type]) ?? ''))
      return leaveOut('only head a group of variants');

    const name = bindings.find((each) => each.name === kind.displayField);
    if (!name || !isEmpty(name)) {
      product = row;
      return row;
    }
    const isSameGroup = isBlank(cells[group])
      ? options.some((index) => !isBlank(cells[index]))
      : cells[group] === product?.cells[group];
    if (!product || !isSameGroup) return row;
    if (bindings.every((each) => each.index === group || isEmpty(each)))
      return leaveOut('only add a picture or a detail to the row above');
    notice("Variant rows were given their product's name, and its other texts where they had none.");
    const filled = [...cells];
    for (const { index } of bindings.filter((each) => isEmpty(each) && isShared(each)))
      filled[index] = product.cells[index];
    return { ...row, cells: filled };
  };
}

function isShared({ field, link }: Binding): boolean {
  return Boolean(link || (field && (field.type.entry ?? field.type).text && !field.unique));
}
