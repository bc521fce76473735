// A plugin that cannot work here would fail in silence, so the start tells of it.
import type { GraphQLSchema } from 'graphql';
import type { Plugin } from 'graphql-yoga';

/** Those that Yoga and Envelop call. */
const HOOKS = new Set([
  'onPluginInit',
  'onYogaInit',
  'onSchemaChange',
  'onRequest',
  'onRequestParse',
  'onParams',
  'onEnveloped',
  'onParse',
  'onValidate',
  'onContextBuilding',
  'onExecute',
  'onSubscribe',
  'onExecutionResult',
  'onResultProcess',
  'onResponse',
  'onDispose',
]);
/** Hooks are named like this, or for Apollo Server, like `requestDidStart`. */
const HOOK_NAME = /^on[A-Z]|^(request|server)(Did|Will)[A-Z]/;
const ROUTING_HOOKS = ['onRequest', 'onRequestParse'];
const INCREMENTAL_DIRECTIVES = ['defer', 'stream'];

interface PluginInspection {
  /** To be given to Yoga in place of the config's plugins. */
  plugins: Plugin[];
  /** To be called once Yoga has been made. */
  notices(): string[];
}

export function inspectPlugins(given: Plugin[]): PluginInspection {
  let started: readonly unknown[] = [];
  let schema: GraphQLSchema | undefined;
  // Envelop puts the plugins that one adds right after it, so a marker after each shows whose they are.
  const markers: Plugin[] = given.map(() => ({}));
  const observer: Plugin = {
    onPluginInit({ plugins }) {
      started = plugins;
    },
    onSchemaChange(change) {
      // A replacement is told of first, and the schema that it replaced may follow.
      if (!schema || incrementalDirectivesOf(schema).length === 0) schema = change.schema;
    },
  };

  function notices(): string[] {
    const ofPlugins = markers.flatMap((marker, index) => {
      const group = started.slice(
        started.indexOf(markers[index - 1] ?? observer) + 1,
        started.indexOf(marker),
      );
      return warningsFor(group).map((warning) => `plugins[${index}] ${warning}`);
    });
    const directives = schema ? incrementalDirectivesOf(schema) : [];
    if (directives.length === 0) return ofPlugins;
    return [
      ...ofPlugins,
      `A plugin adds ${directives.join(' and ')}, as useDeferStream() does. That will not work: Marquee sends each answer whole.`,
    ];
  }

  return {
    plugins: [observer, ...given.flatMap((plugin, index) => [plugin, markers[index] as Plugin])],
    notices,
  };
}

function incrementalDirectivesOf(schema: GraphQLSchema): string[] {
  return INCREMENTAL_DIRECTIVES.filter((name) => schema.getDirective(name)).map((name) => `@${name}`);
}

/** `group` is one of the config's plugins, and those that it has added. */
function warningsFor(group: readonly unknown[]): string[] {
  const [plugin] = group;
  if (typeof plugin === 'function') return ['is a function, and does nothing. Call it to get its plugin.'];
  if (plugin instanceof Promise) return ['is a promise, and does nothing. Await it.'];
  if (Array.isArray(plugin)) return ['is a list, and does nothing. Spread it.'];
  const hooks = [...new Set(group.flatMap(hooksOf))];
  const warnings: string[] = [];
  if (hooks.some((hook) => ROUTING_HOOKS.includes(hook)))
    warnings.push(
      'looks at HTTP requests, and is called only for /graphql. A path of its own, such as the endpoint of usePrometheus(), will not be served.',
    );
  const unknown = hooks.filter((hook) => !HOOKS.has(hook));
  if (unknown.length > 0) warnings.push(`has ${unknown.join(' and ')}, which Marquee never calls.`);
  return warnings;
}

function hooksOf(plugin: unknown): string[] {
  if (typeof plugin !== 'object' || plugin === null) return [];
  const names = [...Object.keys(plugin), ...Object.getOwnPropertyNames(Object.getPrototypeOf(plugin) ?? {})];
  return names.filter((name) => HOOK_NAME.test(name) && typeof Reflect.get(plugin, name) === 'function');
}
