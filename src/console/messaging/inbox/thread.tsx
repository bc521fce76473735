import { type ReactNode, useLayoutEffect, useRef } from 'react';
import type { MessageFragment, PagingFragment } from '../../generated/graphql';
import { linkWith, useAddress } from '../../router';
import { formatTime } from '../../ui/format';
import { Empty } from '../../ui/states';
import { PossibleOptOut, Retry } from '../messages/message';
import { Status } from '../status';

type ThreadMessage = MessageFragment & { media: { url: string }[] };

/** The texts to and from one person, with the latest in sight. The address says which stretch of them. */
export function Thread({
  nodes,
  pageInfo,
}: {
  nodes: ThreadMessage[];
  pageInfo?: PagingFragment;
}): ReactNode {
  const { before } = useAddress().params;
  const log = useRef<HTMLDivElement>(null);
  const lastId = nodes.at(-1)?.id;
  useLayoutEffect(() => {
    if (lastId) log.current?.scrollTo(0, log.current.scrollHeight);
  }, [lastId]);
  return (
    <div className="thread" role="log" aria-label="Texts" ref={log}>
      {pageInfo?.hasPreviousPage && (
        <a href={linkWith({ before: pageInfo.startCursor ?? '' })}>Earlier messages</a>
      )}
      {nodes.length === 0 && <Empty>There are no messages yet.</Empty>}
      {nodes.map((message) => (
        <Bubble key={message.id} message={message} />
      ))}
      {before && <a href={linkWith({})}>Latest messages</a>}
    </div>
  );
}

function Bubble({ message }: { message: ThreadMessage }): ReactNode {
  const { id, direction, body, sendAt, createdAt, media, mayBeOptOut } = message;
  return (
    <div className={`turn ${direction}`}>
      {body && <p className={`bubble ${direction}`}>{body}</p>}
      <div className="badges">
        <a href={`#/messages/${id}`}>{formatTime(sendAt ?? createdAt)}</a>
        {media
          .filter(({ url }) => /^https?:/i.test(url))
          .map(({ url }, index) => (
            <a key={url} href={url} target="_blank" rel="noreferrer">
              Attachment {index + 1}
            </a>
          ))}
        {direction === 'OUTBOUND' && <Status {...message} />}
        {mayBeOptOut && <PossibleOptOut />}
        <Retry message={message} />
      </div>
    </div>
  );
}
