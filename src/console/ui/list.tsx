import type { ReactNode } from 'react';
import { type Address, go, linkWith, useAddress } from '../address';
import { graphql } from '../generated';
import type { OrderDirection, PagingFragment } from '../generated/graphql';
import { counted } from './format';
import { Empty } from './states';

graphql(`fragment Paging on PageInfo { hasNextPage hasPreviousPage startCursor endCursor }`);

const PAGE_SIZE = 25;

export interface Paging {
  first?: number;
  after?: string;
  last?: number;
  before?: string;
}

export function pagingIn({ after, before }: Address['params']): Paging {
  return before ? { last: PAGE_SIZE, before } : { first: PAGE_SIZE, after };
}

export interface Connection<Row> {
  nodes: Row[];
  totalCount: number;
  pageInfo: PagingFragment;
}

export interface Column<Row> {
  label: string;
  cell(row: Row): ReactNode;
  sortBy?: string;
  /** `number` aligns it to the right, and `minor` leaves it out on a phone. */
  look?: string;
}

export interface Order {
  field: string;
  direction: OrderDirection;
}

interface Props<Row> {
  noun: string;
  plural: string;
  page: Connection<Row>;
  columns: Column<Row>[];
  order?: Order;
}

export function List<Row extends { id: string }>({
  noun,
  plural,
  page,
  columns,
  order,
}: Props<Row>): ReactNode {
  const { after, before, ...narrowing } = useAddress().params;
  if (page.totalCount === 0)
    return (
      <Empty>
        {Object.keys(narrowing).length > 0 ? `No ${plural} match.` : `There are no ${plural} yet.`}
      </Empty>
    );
  if (page.nodes.length === 0) {
    return (
      <Empty>
        This page is empty now. <a href={linkWith({})}>Go to the first.</a>
      </Empty>
    );
  }
  const { hasPreviousPage, hasNextPage, startCursor, endCursor } = page.pageInfo;
  const turn = (cursor: Address['params']): void => {
    go(linkWith(cursor));
    scrollTo(0, 0);
  };
  return (
    <>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <Heading key={column.label} column={column} order={order} />
            ))}
          </tr>
        </thead>
        <tbody>
          {page.nodes.map((row) => (
            <tr key={row.id}>
              {columns.map(({ label, look, cell }) => (
                <td key={label} className={look}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <nav className="pager" aria-label="Pages">
        <span aria-live="polite">{counted(page.totalCount, noun, plural)}</span>
        <button
          type="button"
          className="outline secondary"
          disabled={!hasPreviousPage}
          onClick={() => turn({ before: startCursor ?? '' })}
        >
          Previous
        </button>
        <button
          type="button"
          className="outline secondary"
          disabled={!hasNextPage}
          onClick={() => turn({ after: endCursor ?? '' })}
        >
          Next
        </button>
      </nav>
    </>
  );
}

const ARIA_SORT = { ASC: 'ascending', DESC: 'descending' } as const;

function Heading<Row>({ column, order }: { column: Column<Row>; order?: Order }): ReactNode {
  const { label, look, sortBy } = column;
  const direction = sortBy && order?.field === sortBy ? order.direction : undefined;
  const link = linkWith({ sort: sortBy, direction: direction === 'ASC' ? 'DESC' : undefined });
  return (
    <th scope="col" className={look} aria-sort={direction && ARIA_SORT[direction]}>
      {sortBy ? <a href={link}>{label}</a> : label}
    </th>
  );
}
