// Looks for long strings in a reply that a framework is about to serialise, so that marked.ts can put
// a marker in place of each. Unlike snapshot.ts, it leaves nearly all of the value to the serialiser.
//
// The search runs none of the application's code. It does not enter a Proxy, or an object that has a
// getter or a `toJSON`, so those are serialised as usual.
import { constants } from 'node:buffer';
import { types } from 'node:util';
import { recogniser } from '../../base/foreign.js';
import type { Reason } from '../../base/log.js';
import {
  LongString,
  SHORTEST_LONG_STRING,
  WHY_NO_LONG_STRINGS,
} from '../../encoding/long-string.js';
import { isRawJson } from '../guide.js';

/** A long string, or the members of an object or an array that lead to some. */
export type Found = LongString | [key: string | number, found: Found][];

/** The debug log's reason when the search finds nothing. */
export const NONE_FOUND: Reason = 'because no long string was found in it';
/** The debug log's reason when a route's search is resting. */
const RESTING: Reason = "because the route's last reply took long to search";

/** Once a search has looked at this many members, it enters no further object or array. */
const MOST_MEMBERS = 512;
/** How many items it looks at, at each end of an array. */
const ITEMS_AT_EACH_END = 32;
/** The deepest nesting that it enters. */
const MOST_DEPTH = 32;
/** How many members a route may look at for each reply, on average, until it has had a long string. */
const MEMBERS_PER_REPLY = 32;
/**
 * The most characters that get markers. A serialiser throws for a body that is longer than the longest
 * string, and must be left to do so.
 */
const MOST_CHARACTERS = constants.MAX_STRING_LENGTH / 2;

const isNativeStringify = recogniser(/^function stringify\(\) {\s*\[native code\]\s*}$/);

/** Returns a reason if other code has replaced `JSON.stringify`, and so would be shown the markers. */
export function whyNotNativeStringify(): Reason | undefined {
  return isNativeStringify(JSON.stringify) ? undefined : 'because JSON.stringify was replaced';
}

/** Whether a serialiser writes `value` member by member, and looking at it runs no other code. */
export function isOrdinary(value: object): boolean {
  if (ArrayBuffer.isView(value) || types.isProxy(value)) return false;
  let prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== Object.prototype && prototype !== Array.prototype) {
    if (Array.isArray(value) || types.isBoxedPrimitive(value)) return false;
    if (prototype === null && (isRawJson?.(value) || types.isModuleNamespaceObject(value)))
      return false;
    for (; prototype !== null; prototype = Object.getPrototypeOf(prototype) as object | null) {
      if (types.isProxy(prototype)) return false;
    }
  }
  return !('toJSON' in value);
}

/** The search through the replies of one route. */
export class Search {
  /** Why the last call of `find` found nothing. */
  whyNone: Reason = NONE_FOUND;
  /** Whether it met an object that it did not enter, whose getter or `toJSON` may change the value. */
  hasMetCode = false;
  private hasEverFound = false;
  private repliesToSkip = 0;

  // The state of the search in progress.
  private members = 0;
  private characters = 0;
  private hasCycle = false;
  private readonly ancestors: object[] = [];

  /**
   * Returns the long strings of `value`, or undefined if it finds none.
   *
   * A search is bounded, but listing an object's keys is not. So a route rests after a costly search,
   * which bounds the cost for each reply. One that has had a long string may always use the whole bound.
   */
  find(value: unknown): Found | undefined {
    if (WHY_NO_LONG_STRINGS || this.repliesToSkip-- > 0) {
      this.whyNone = WHY_NO_LONG_STRINGS ?? RESTING;
      return undefined;
    }
    this.whyNone = NONE_FOUND;
    this.members = this.characters = 0;
    this.hasCycle = this.hasMetCode = false;
    const found = this.findIn(value);
    // The serialiser reports a cycle, and should meet it just where it would have.
    const isUsable = found !== undefined && !this.hasCycle && this.characters <= MOST_CHARACTERS;
    this.hasEverFound ||= isUsable;
    const excess = this.members - (this.hasEverFound ? MOST_MEMBERS : 0);
    this.repliesToSkip = isUsable ? 0 : Math.floor(excess / MEMBERS_PER_REPLY);
    return isUsable ? found : undefined;
  }

  private findIn(value: unknown): Found | undefined {
    if (typeof value === 'string') {
      const long = LongString.of(value);
      if (long) this.characters += value.length;
      return long;
    }
    const { ancestors } = this;
    if (typeof value !== 'object' || value === null || this.members >= MOST_MEMBERS) return;
    if (ancestors.includes(value)) this.hasCycle = true;
    if (this.hasCycle || ancestors.length === MOST_DEPTH) return undefined;
    if (!isOrdinary(value)) return void (this.hasMetCode = true);
    ancestors.push(value);
    const found = this.findInMembers(value);
    ancestors.pop();
    return found;
  }

  /**
   * Looks at all of an object's members before it enters any, so that a long string is found even
   * beside a long list. A long array is looked at from both ends, since a conversation grows at its end.
   */
  private findInMembers(container: object): Found | undefined {
    const keys = Array.isArray(container) ? indexesOf(container) : Object.keys(container);
    this.members += keys.length;
    if (keys.length > MOST_MEMBERS) return undefined;
    let candidates: [key: string | number, member: unknown][] | undefined;
    for (const key of keys) {
      const property = Object.getOwnPropertyDescriptor(container, key);
      if (property?.get !== undefined) return void (this.hasMetCode = true);
      const member: unknown = property?.value;
      const mayLead =
        typeof member === 'string'
          ? member.length >= SHORTEST_LONG_STRING
          : typeof member === 'object';
      if (mayLead) (candidates ??= []).push([key, member]);
    }
    let members: [string | number, Found][] | undefined;
    for (const [key, member] of candidates ?? []) {
      const found = this.findIn(member);
      if (found !== undefined) (members ??= []).push([key, found]);
    }
    return members;
  }
}

/** Returns the indexes of `array` to look at, those near its ends first. */
function indexesOf({ length }: unknown[]): number[] {
  const indexes = [];
  for (
    let first = 0, last = length - 1;
    first <= last && first < ITEMS_AT_EACH_END;
    first++, last--
  ) {
    indexes.push(last);
    if (first < last) indexes.push(first);
  }
  return indexes;
}
