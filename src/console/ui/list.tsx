import type { ReactNode } from 'react';
import { graphql } from '../generated';
import type { PagingFragment } from '../generated/graphql';
import { type Address, go, linkWith, useAddress } from '../router';
import { counted } from './format';
import { Empty } from './states';
import { Table, type TableProps } from './table';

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

interface Props<Row> extends TableProps<Row> {
  noun: string;
  plural: string;
  page: Connection<Row>;
}

/** One page of a list, with the buttons that turn it. */
export function List<Row extends { id: string }>({ noun, plural, page, ...table }: Props<Row>): ReactNode {
  const { after, before, sort, direction, columns, ...narrowing } = useAddress().params;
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
      <Table {...table} rows={page.nodes} />
      <nav className="pager" aria-label="Pages">
        <span aria-live="polite">{counted(page.totalCount, noun, plural)}</span>
        <button type="button" disabled={!hasPreviousPage} onClick={() => turn({ before: startCursor ?? '' })}>
          Previous
        </button>
        <button type="button" disabled={!hasNextPage} onClick={() => turn({ after: endCursor ?? '' })}>
          Next
        </button>
      </nav>
    </>
  );
}
