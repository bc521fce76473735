import { type Gateway, startGateway } from '../server/gateway.js';
import { readArguments, stopSignal, untilAborted } from './command.js';
import { readSettings } from './environment.js';
import { drain, listen } from './listener.js';

export async function serve(args: string[]): Promise<void> {
  const { flags } = readArguments(args, [], { sample: { type: 'boolean' } });
  const settings = readSettings();
  const stop = stopSignal();
  // The port comes first, so that a busy one fails before anything is made. Early requests wait.
  const { server, address } = await listen(settings);
  const starting = startGateway({ ...settings, publicUrl: settings.publicUrl ?? address }, flags);
  server.on('request', (request, response) =>
    starting.then(
      ({ handle }) => handle(request, response),
      () => response.destroy(),
    ),
  );
  const gateway = await starting.catch(async (error: unknown) => {
    await drain(server);
    throw error;
  });
  console.log(welcome(address, gateway));

  await untilAborted(stop);
  await drain(server);
  await gateway.close();
}

function welcome(address: string, { dataLocation, newAdminKey }: Gateway): string {
  const lines = [`Marquee is ready at ${address}/graphql`];
  if (dataLocation) lines.push(`The data is in ${dataLocation}`);
  if (newAdminKey) {
    lines.push(
      '',
      `Your admin key, shown only this once: ${newAdminKey}`,
      'To use it in GraphiQL, open the address above and paste this under Headers:',
      `  {"Authorization": "Bearer ${newAdminKey}"}`,
      '',
    );
  }
  return lines.join('\n');
}
