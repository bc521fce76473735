import { runSql } from './databases.js';

/** Stores messages of every sort, in the columns that the first release had. One in four is inbound. */
export function addOldMessages(url, count) {
  return runSql(
    url,
    `INSERT INTO customer (first_name, phone) SELECT 'N' || n, '+1415' || 2000000 + n FROM generate_series(0, 99) n;
     INSERT INTO broadcast (id, template, recipients, segments, skipped) VALUES ('bct_old', 'Hello', 1, 1, '[]');
     INSERT INTO message (direction, status, "from", "to", body, encoding, segments, created_at, send_at, due_at,
       provider, provider_message_id, customer_id, broadcast_id)
     SELECT CASE WHEN is_inbound THEN 'INBOUND' ELSE 'OUTBOUND' END, status,
       CASE WHEN is_inbound THEN party ELSE '+15005550006' END, CASE WHEN is_inbound THEN '+15005550006' ELSE party END,
       'Your order ' || n || ' is ready. Pick it up before six, and reply STOP to opt out.', 'GSM7', 1,
       now() - n * interval '1 minute', later, later, 'sandbox', md5(n::text), customer.id,
       CASE WHEN NOT is_inbound AND n % 3 = 0 THEN 'bct_old' END
     FROM generate_series(1, ${count}) n
       CROSS JOIN LATERAL (SELECT '+1415' || 2000000 + n % ${Math.floor(count / 4) + 1} AS party, n % 4 = 0 AS is_inbound) who
       CROSS JOIN LATERAL (SELECT CASE WHEN is_inbound THEN 'RECEIVED'
         ELSE (ARRAY['DELIVERED', 'DELIVERED', 'DELIVERED', 'SENT', 'FAILED', 'UNKNOWN', 'SCHEDULED'])[1 + n % 7] END AS status) fate
       CROSS JOIN LATERAL (SELECT CASE status WHEN 'SCHEDULED' THEN now() + interval '1 year' END AS later) due
       LEFT JOIN customer ON phone = party;
     ANALYZE`,
  );
}
