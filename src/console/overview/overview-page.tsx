import type { ReactNode } from 'react';
import { useLiveQuery } from '../api/live';
import { useSession } from '../api/session';
import { Titles } from '../fields/relations';
import { graphql } from '../generated';
import { DOUBT_DAYS, INBOX } from '../messaging/inbox/links';
import { SandboxNotice } from '../messaging/status';
import { type Kind, pathOf, titleOf, type Values } from '../model/kinds';
import { countQuery } from '../model/operations';
import { VERBS } from '../records/record/history';
import { formatNumber, formatRecent } from '../ui/format';
import { Card, Page } from '../ui/page';
import { Empty, Loaded } from '../ui/states';
import { useBadgeCounts } from './badge-counts';
import { TextsPlot } from './texts-plot';

const RECENT = graphql(
  `query RecentChanges { changes(last: 6) { nodes { id at by kind recordId action before } } }`,
);

export function OverviewPage(): ReactNode {
  const { can, kinds } = useSession();
  const attention = useBadgeCounts();
  const products = kinds.find(({ name, writable }) => name === 'Product' && writable);
  return (
    <Page title="Overview">
      {can('messages:read') && <SandboxNotice />}
      <section className="tiles" aria-label="What needs attention">
        {can('messages:read') && (
          <>
            <Tile
              label="Unread conversations"
              href={`#/${INBOX.plural}?show=unread`}
              count={attention?.conversations.totalCount}
              tone="accent"
            />
            <Tile
              label="Texts failed or unknown"
              href="#/messages?status=troubled"
              count={attention?.troubled.totalCount}
              tone="bad"
            />
            <Tile
              label={`May want to stop, in ${DOUBT_DAYS} days`}
              href="#/messages?status=doubtful"
              count={attention?.doubtful.totalCount}
              tone="doubtful"
            />
          </>
        )}
        {products && <OutOfStock products={products} />}
      </section>
      <div className="two-columns">
        {(can('messages:read') || can('history:read')) && (
          <div>
            {can('messages:read') && <TextsPlot />}
            {can('history:read') && <RecentChanges />}
          </div>
        )}
        <Card title="Records">
          {kinds.length === 0 && <Empty>Sign in to see them.</Empty>}
          <ul className="rows">
            {kinds.map((kind) => (
              <KindCount key={kind.name} kind={kind} />
            ))}
          </ul>
        </Card>
      </div>
    </Page>
  );
}

function Tile({
  label,
  href,
  count,
  tone,
}: {
  label: string;
  href: string;
  count?: number;
  tone: string;
}): ReactNode {
  return (
    <a className={count ? `tile ${tone}` : 'tile'} href={href}>
      <strong>{count === undefined ? '…' : formatNumber(count)}</strong> {label}
    </a>
  );
}

function OutOfStock({ products }: { products: Kind }): ReactNode {
  const { data } = useLiveQuery({ query: countQuery(products), variables: { where: { stock: { eq: 0 } } } });
  return (
    <Tile
      label="Products out of stock"
      href={`#/${products.plural}?stock.in=0`}
      count={data?.list.totalCount}
      tone="doubtful"
    />
  );
}

function KindCount({ kind }: { kind: Kind }): ReactNode {
  const { data } = useLiveQuery({ query: countQuery(kind), isLive: false });
  return (
    <li>
      <a href={`#/${kind.plural}`}>{kind.pluralLabel}</a>{' '}
      <span>{data && formatNumber(data.list.totalCount)}</span>
    </li>
  );
}

function RecentChanges(): ReactNode {
  const { kinds } = useSession();
  const query = useLiveQuery({ query: RECENT });
  return (
    <Card title="Latest changes">
      <Loaded query={query}>
        {({ changes: { nodes } }) => (
          <>
            {nodes.length === 0 && <Empty>Nothing has changed lately.</Empty>}
            <ol className="rows">
              {nodes.toReversed().map(({ id, at, by, kind: name, recordId, action, before }) => {
                const kind = kinds.find((each) => each.name === name);
                return (
                  kind && (
                    <li key={id}>
                      <span>
                        {VERBS[action]} the {kind.noun}{' '}
                        {action === 'DELETED' ? (
                          titleOf(kind, { ...(before as Values), id: recordId })
                        ) : (
                          <a href={pathOf(kind, recordId)}>
                            <Titles kind={kind} ids={[recordId]} />
                          </a>
                        )}
                      </span>
                      <small>{[by, formatRecent(at)].filter(Boolean).join(' · ')}</small>
                    </li>
                  )
                );
              })}
            </ol>
          </>
        )}
      </Loaded>
    </Card>
  );
}
