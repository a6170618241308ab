// Implements the `asDataUrls` option, which writes each `{ mediaType, data }` in a value as a data: URL.
import { wrongType } from '../../base/errors.js';
import { hasWarned, warnOnce } from '../../base/warnings.js';
import { headerFor, isDataUrlLike, wasReadFromUrl } from '../../data-url/origin.js';
import { DataUrlField } from './data-url-field.js';

/** Is shown each ordinary object of a value, and returns the field to write in its place, if any. */
export type UrlFinder = (value: object) => DataUrlField | undefined;

const toField: UrlFinder = (value) =>
  isDataUrlLike(value) ? new DataUrlField(value.data, headerFor(value)) : undefined;

const warnIfFromUrl: UrlFinder = (value) => {
  if (!wasReadFromUrl(value) || !isDataUrlLike(value)) return undefined;
  warnOnce(
    'SEXTET_DATA_URL_AS_OBJECT',
    'A value that was read from a data: URL is being written as {"mediaType":...,"data":...}. ' +
      'To write it as a URL, pass asDataUrls: true. If the object is what you want, pass asDataUrls: false.',
  );
  return undefined;
};

/** Checks the option, and returns what the writer is to do with each object. */
export function urlFinderFor(asDataUrls: unknown): UrlFinder | undefined {
  if (asDataUrls === undefined)
    return hasWarned('SEXTET_DATA_URL_AS_OBJECT') ? undefined : warnIfFromUrl;
  if (typeof asDataUrls !== 'boolean') throw wrongType('asDataUrls', 'a boolean', asDataUrls);
  return asDataUrls ? toField : undefined;
}
