// Base64 as its specifications word it, with no thought for speed. It shares nothing with lib/.
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
const DIGITS = '0123456789';
const COMMON = LETTERS.toUpperCase() + LETTERS + DIGITS;

export const ALPHABETS = {
  standard: `${COMMON}+/`,
  url: `${COMMON}-_`,
  ordered: `-${DIGITS}${LETTERS.toUpperCase()}_${LETTERS}`,
  gwt: `${COMMON}$_`,
  prefs: '!"#$%&\'(),-.:;<>@[]^`_{|}~' + LETTERS + DIGITS + '+?',
};

const symbolsOf = ({ alphabet = 'standard' }) => ALPHABETS[alphabet] ?? alphabet;
const binary = (value, width) => value.toString(2).padStart(width, '0');

export function oracleEncode(bytes, options = {}) {
  const { padding = true, lineLength = 0, lineEnding = '\n' } = options;
  const bits = [...bytes].map((byte) => binary(byte, 8)).join('');
  const sextets = bits.match(/.{1,6}/g) ?? [];
  let text = sextets.map((six) => symbolsOf(options)[parseInt(six.padEnd(6, '0'), 2)]).join('');
  while (padding && text.length % 4 !== 0) text += '=';
  const lines = [];
  for (let at = 0; at < text.length; at += lineLength || Infinity) {
    lines.push(text.slice(at, at + (lineLength || Infinity)));
  }
  return lines.join(lineEnding);
}

function bytesOf(characters, symbols) {
  const bits = characters.map((character) => binary(symbols.indexOf(character), 6)).join('');
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((eight) => parseInt(eight, 2)));
}

/** Returns null for text that the mode rejects. */
export function oracleDecode(text, options = {}) {
  const symbols = symbolsOf(options);
  const symbolsIn = (part) => [...part].filter((character) => symbols.includes(character));
  switch (options.decoding ?? 'forgiving') {
    case 'strict': {
      const bytes = bytesOf(symbolsIn(text), symbols);
      return oracleEncode(bytes, options) === text ? bytes : null;
    }
    case 'forgiving': {
      let rest = text.replace(/[\t\n\f\r ]/g, '');
      if (rest.length % 4 === 0) rest = rest.replace(/={1,2}$/, '');
      const isValid = rest.length % 4 !== 1 && symbolsIn(rest).length === rest.length;
      return isValid ? bytesOf([...rest], symbols) : null;
    }
    case 'either':
      return oracleDecode(text.replaceAll('-', '+').replaceAll('_', '/'));
    case 'mime': {
      const parts = text.split('=').map(symbolsIn);
      if (parts.some((part) => part.length % 4 === 1)) return null;
      return Buffer.concat(parts.map((part) => bytesOf(part, symbols)));
    }
    case 'buffer': {
      const unified = text.split('=')[0].replaceAll('-', '+').replaceAll('_', '/');
      return bytesOf(unified.match(/[A-Za-z0-9+/]/g) ?? [], ALPHABETS.standard);
    }
  }
}
