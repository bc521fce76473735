import { type ReactNode, useState } from 'react';
import { type Address, go, useAddress } from '../address';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import type { FacetsFragment } from '../generated/graphql';
import { type Facet, Facets } from '../ui/facets';
import { capitalize } from '../ui/format';
import { type Column, List, type Order, pagingIn } from '../ui/list';
import { Page } from '../ui/page';
import { SearchBox } from '../ui/search-box';
import { Loaded } from '../ui/states';
import { ExportDialog } from './export-dialog';
import { show, typeOf } from './field-types';
import { ImportDialog, useDroppedFile } from './import-dialog';
import { fieldsFor, type Kind, type KindField, type Stored, type Values } from './kind';

const UNCATEGORIZED = 'none';

export function ListPage({ kind }: { kind: Kind }): ReactNode {
  const { can } = useSession();
  const { params } = useAddress();
  const [dialog, setDialog] = useState<'import' | 'export'>();
  const [file, setFile] = useState<File>();
  const canWrite = can(`${kind.area}:write`);
  useDroppedFile(canWrite, (dropped) => {
    setFile(dropped);
    setDialog('import');
  });
  const close = (): void => {
    setDialog(undefined);
    setFile(undefined);
  };

  const fields = fieldsFor(kind, can).filter(({ column }) => column);
  const order = orderIn(params, fields);
  const view = { search: params.search, filter: filterFor(params.category) };
  const query = useLiveQuery({
    query: kind.list,
    variables: { ...view, ...pagingIn(params), orderBy: order && [order], withCost: can('catalog:cost') },
  });
  const { unfiltered } = query.data ?? {};

  const actions = (
    <>
      <button type="button" className="outline secondary" onClick={() => setDialog('export')}>
        Export
      </button>
      {canWrite && (
        <>
          <button type="button" className="outline secondary" onClick={() => setDialog('import')}>
            Import
          </button>
          <button type="button" onClick={() => go(`#/${kind.plural}/new`)}>
            New {kind.noun}
          </button>
        </>
      )}
    </>
  );
  return (
    <Page title={capitalize(kind.plural)} actions={actions}>
      <SearchBox label={`Search ${kind.plural}`} />
      <div className="browser">
        {unfiltered && (
          <Facets label="Category" param="category" facets={facetsOf(unfiltered, params.category)} />
        )}
        <div>
          <Loaded query={query}>
            {({ list }) => (
              <List
                noun={kind.noun}
                plural={kind.plural}
                page={list}
                columns={columnsOf(kind, fields)}
                order={order}
              />
            )}
          </Loaded>
        </div>
      </div>
      {dialog === 'import' && <ImportDialog kind={kind} file={file} onFile={setFile} onClose={close} />}
      {dialog === 'export' && (
        <ExportDialog
          kind={kind}
          view={{ ...view, orderBy: order && `${order.field} ${order.direction}` }}
          onClose={close}
        />
      )}
    </Page>
  );
}

/** A search is in order of relevance, until a column is chosen. */
function orderIn({ sort, direction, search }: Address['params'], fields: KindField[]): Order | undefined {
  const isOffered = sort && fields.some(({ sortBy }) => sortBy === sort);
  const field = isOffered ? sort : !search && fields[0]?.sortBy;
  return field ? { field, direction: direction === 'DESC' ? 'DESC' : 'ASC' } : undefined;
}

/** As an OData filter, which the export route takes too. */
function filterFor(category: string | undefined): string | undefined {
  if (category === UNCATEGORIZED) return 'CategoryId eq null';
  return category && `CategoryId eq '${category.replaceAll("'", "''")}'`;
}

function facetsOf(
  { totalCount, facets }: { totalCount: number; facets: FacetsFragment },
  chosen = '',
): Facet[] {
  const all = [
    { value: '', label: 'All categories', count: totalCount },
    ...facets.categories.map(({ category, count }) => ({ value: category.id, label: category.name, count })),
    ...(facets.uncategorized > 0
      ? [{ value: UNCATEGORIZED, label: 'No category', count: facets.uncategorized }]
      : []),
  ];
  // A search can leave the chosen category with no matches, and it must still be plain that one is chosen.
  return all.some(({ value }) => value === chosen)
    ? all
    : [...all, { value: chosen, label: 'The chosen category', count: 0 }];
}

function columnsOf(kind: Kind, fields: KindField[]): Column<Stored & Values>[] {
  return fields.map((field, index) => ({
    label: field.heading ?? field.label,
    sortBy: field.sortBy,
    look: `${field.column} ${typeOf(field).isNumber ? 'number' : field.type}`,
    cell: (item) =>
      index === 0 ? (
        <a href={`#/${kind.plural}/${item.id}`}>{kind.titleOf(item)}</a>
      ) : (
        show(field, item[field.name])
      ),
  }));
}
