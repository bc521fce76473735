import {
  createColumnHelper,
  type RowSelectionState,
  rowSelectionFeature,
  tableFeatures,
  type Updater,
  useTable,
} from '@tanstack/react-table';
import { type ReactNode, useMemo } from 'react';
import type { OrderDirection } from '../generated/graphql';
import { linkWith } from '../router';

export interface Column<Row> {
  label: string;
  cell(row: Row): ReactNode;
  sortBy?: string;
  /** `number` aligns it to the right, and `minor` leaves it out on a phone. */
  className?: string;
}

export interface Order {
  field: string;
  direction: OrderDirection;
}

export interface Selection<Row> {
  /** By id, so that it lasts from page to page. */
  rows: RowSelectionState;
  nameOf(row: Row): string;
  onChange(rows: Updater<RowSelectionState>): void;
}

export interface TableProps<Row> {
  columns: Column<Row>[];
  order?: Order;
  selection?: Selection<Row>;
}

const features = tableFeatures({ rowSelectionFeature });
const ARIA_SORT = { ASC: 'ascending', DESC: 'descending' } as const;

/** The server sorts, filters and pages the rows. */
export function Table<Row extends { id: string }>({
  rows,
  columns,
  order,
  selection,
}: TableProps<Row> & { rows: Row[] }): ReactNode {
  const definitions = useMemo(
    () =>
      columns.map((_column, index) =>
        createColumnHelper<typeof features, Row>().display({ id: String(index) }),
      ),
    [columns],
  );
  const table = useTable({
    features,
    data: rows,
    columns: definitions,
    getRowId: ({ id }) => id,
    state: { rowSelection: selection?.rows ?? {} },
    onRowSelectionChange: selection?.onChange,
  });
  const isAll = table.getIsAllRowsSelected();
  return (
    <div className="scroller">
      <table>
        <thead>
          <tr>
            {selection && (
              <th scope="col" className="select">
                <input
                  type="checkbox"
                  aria-label="Select all on this page"
                  checked={isAll}
                  onChange={table.getToggleAllRowsSelectedHandler()}
                />
              </th>
            )}
            {columns.map((column) => (
              <Heading key={column.label} column={column} order={order} />
            ))}
          </tr>
        </thead>
        <tbody>
          {table.getRowModel().rows.map((row) => (
            <tr key={row.id} className={row.getIsSelected() ? 'selected' : undefined}>
              {selection && (
                <td className="select">
                  <input
                    type="checkbox"
                    aria-label={`Select ${selection.nameOf(row.original)}`}
                    checked={row.getIsSelected()}
                    onChange={row.getToggleSelectedHandler()}
                  />
                </td>
              )}
              {columns.map(({ label, className, cell }) => (
                <td key={label} className={className}>
                  {cell(row.original)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Heading<Row>({
  column: { label, className, sortBy },
  order,
}: {
  column: Column<Row>;
  order?: Order;
}): ReactNode {
  const direction = sortBy && order?.field === sortBy ? order.direction : undefined;
  const link = linkWith({ sort: sortBy, direction: direction === 'ASC' ? 'DESC' : undefined });
  return (
    <th scope="col" className={className} aria-sort={direction ? ARIA_SORT[direction] : undefined}>
      {sortBy ? <a href={link}>{label}</a> : label}
    </th>
  );
}
