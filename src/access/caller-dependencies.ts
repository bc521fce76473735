// What an answer depends on of its caller. Whatever is shared between callers is shared by this, and by nothing else:
// cached replies, subscription events, and the statements of shared loaders.
import type { Caller, Scope } from './scopes.js';

/** Answers a question about a caller, as JSON. */
export type Question = (caller: Caller) => string;

const ASK = Symbol('ask');
const TARGET = Symbol('target');

type Recording = Caller & { [ASK]?: (name: string, question: Question) => string; [TARGET]?: Caller };

/**
 * The questions that have been asked about callers while some work was done for them. Work that can learn of its caller
 * only by asking takes the same course for all who answer alike, so they may share its result.
 */
export class CallerDependencies {
  readonly #questions = new Map<string, Question>();

  /** `work` names all else that the result depends on. */
  constructor(readonly work: string) {}

  /** Gives a proxy for the caller, which records all that is read of it. */
  record(caller: Recording): Caller {
    const note = (name: string, question: Question): void => {
      if (!this.#questions.has(name)) this.#questions.set(name, question);
    };
    const noteNames = (): void => note('names', propertyNames);
    const noteProperty = (name: string | symbol): void => {
      if (typeof name === 'string') note(`property ${name}`, property(name));
    };
    const can = (scope: Scope): boolean => {
      note(`scope ${scope}`, hasScope(scope));
      return caller.can(scope);
    };
    const answer = (name: string, question: Question): string => {
      note(name, asked(name, question));
      return ask(caller, name, question);
    };
    // Each read of a proxy inspects its target, and a recording would note that.
    const target = caller[TARGET] ?? caller;
    return new Proxy(target, {
      get(_caller, name) {
        if (name === 'can') return can;
        if (name === ASK) return answer;
        if (name === TARGET) return target;
        noteProperty(name);
        return Reflect.get(caller, name);
      },
      has(_caller, name) {
        noteNames();
        return Reflect.has(caller, name);
      },
      ownKeys() {
        noteNames();
        return Reflect.ownKeys(caller);
      },
      getOwnPropertyDescriptor(_caller, name) {
        noteNames();
        noteProperty(name);
        return Reflect.getOwnPropertyDescriptor(caller, name);
      },
    });
  }

  /** Callers with one key may share the result. Questions are only added, so a key from before an addition equals none from after it. */
  keyFor(caller: Caller): string {
    let key = this.work;
    for (const question of this.#questions.values()) key += `\n${question(caller)}`;
    return key;
  }
}

/** Only the answer counts as a dependency, and not what it was worked out from. Questions with one name must be the same. */
export function ask(caller: Recording, name: string, question: Question): string {
  return caller[ASK]?.(name, question) ?? question(caller);
}

// Questions outlive their request, so they are made out here, where they cannot hold on to its caller.
const propertyNames: Question = (caller) => JSON.stringify(Object.keys(caller));

function hasScope(scope: Scope): Question {
  return (caller) => String(caller.can(scope));
}

function property(name: string): Question {
  return (caller) => {
    const value: unknown = Reflect.get(caller, name);
    return JSON.stringify(value instanceof Set ? [...value] : value) ?? 'null';
  };
}

/** The caller may be a recording too, as it is for a lookup within a cached query. */
function asked(name: string, question: Question): Question {
  return (caller) => ask(caller, name, question);
}
