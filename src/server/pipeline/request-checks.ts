import { getOperationAST } from 'graphql';
import { type Operations, unknownOperation } from '../operations/prepare.js';
import { badRequest, withStatus } from './errors.js';
import type { PipelinePlugin } from './transport.js';

/** Refuses a request that names no operation which it may run. Yoga would do so next, with other codes and statuses. */
export const useRequestChecks = (operations: Operations): PipelinePlugin => ({
  onParams({ params }) {
    if (typeof (params.operationName ?? '') !== 'string')
      throw badRequest('operationName must be a string.', 400);
    // Some clients send an empty name for none.
    if (params.operationName === '') params.operationName = undefined;
  },
  onParse:
    () =>
    ({ result: document, context: { params, request } }) => {
      if (!document || document instanceof Error) return;
      const type = getOperationAST(document, params.operationName)?.operation;
      if (type && (type !== 'mutation' || request.method === 'POST')) return;
      const errors = operations.validate(operations.schema, document);
      if (type && errors.length === 0)
        throw badRequest('A mutation needs a POST request.', 405, { allow: 'POST' });
      throw new AggregateError(
        withStatus({ errors: errors[0] ? errors : [unknownOperation()] }).errors ?? [],
      );
    },
});
