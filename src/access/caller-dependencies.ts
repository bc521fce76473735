// What an answer depends on of its caller. Whatever is shared between callers is shared by this, and by nothing else.
import type { Caller, Scope } from './scopes.js';

/** Something that can be asked about a caller. Questions with the same name are the same. */
export interface Question {
  name: string;
  /** The answer, as JSON. */
  answerFor(caller: Caller): string;
}

const ASK = Symbol('ask');

type Recording = Caller & { [ASK]?: (question: Question) => string };

/**
 * The questions that have been asked about callers while some work was done for them. Work that can learn of its caller
 * only by asking takes the same course for all who answer alike, so they may share its result.
 */
export class CallerDependencies {
  readonly #questions = new Map<string, Question>();

  /** Gives a stand-in for the caller, which records all that is read of it. */
  record(caller: Caller): Caller {
    const note = (question: Question): void => {
      if (!this.#questions.has(question.name)) this.#questions.set(question.name, question);
    };
    const can = (scope: Scope): boolean => {
      note(hasScope(scope));
      return caller.can(scope);
    };
    const answer = (question: Question): string => {
      note(question);
      return question.answerFor(caller);
    };
    return new Proxy(caller, {
      get(_caller, name) {
        if (name === 'can') return can;
        if (name === ASK) return answer;
        if (typeof name === 'string') note(property(name));
        return Reflect.get(caller, name);
      },
      has(_caller, name) {
        note(PROPERTY_NAMES);
        return Reflect.has(caller, name);
      },
      ownKeys() {
        note(PROPERTY_NAMES);
        return Reflect.ownKeys(caller);
      },
      getOwnPropertyDescriptor(_caller, name) {
        note(PROPERTY_NAMES);
        if (typeof name === 'string') note(property(name));
        return Reflect.getOwnPropertyDescriptor(caller, name);
      },
    });
  }

  /** A caller's answers. Questions are only ever added, so a key from before an addition equals none from after it. */
  keyFor(caller: Caller): string {
    let key = '';
    for (const question of this.#questions.values()) key += `\n${question.answerFor(caller)}`;
    return key;
  }
}

/** Asks about a caller as a whole. Only the answer counts as a dependency, and not what it was worked out from. */
export function ask(caller: Recording, question: Question): string {
  return caller[ASK]?.(question) ?? question.answerFor(caller);
}

const PROPERTY_NAMES: Question = {
  name: 'names',
  answerFor: (caller) => JSON.stringify(Object.keys(caller)),
};

function hasScope(scope: Scope): Question {
  return { name: `scope ${scope}`, answerFor: (caller) => String(caller.can(scope)) };
}

function property(name: string): Question {
  return {
    name: `property ${name}`,
    answerFor(caller) {
      const value: unknown = Reflect.get(caller, name);
      return JSON.stringify(value instanceof Set ? [...value] : (value ?? null)) ?? 'null';
    },
  };
}
