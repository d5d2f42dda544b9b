// Writes JSON that is safe to print.
/** What JSON leaves as it is, though a terminal, an editor or a script element would act on it. */
const UNSAFE = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]|#(?=#\[)/g;

export function escapeUnit(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One line for each item of a list, so that a report can be searched and compared line by line. */
export function toJson(object: object): string {
  const members = Object.entries(object).flatMap(([key, value]) => {
    if (value === undefined) return [];
    const isLong = Array.isArray(value) && value.length > 0;
    const text = isLong
      ? `[\n    ${value.map((item) => JSON.stringify(item)).join(',\n    ')}\n  ]`
      : JSON.stringify(value);
    return `  ${JSON.stringify(key)}: ${text}`;
  });
  return `{\n${members.join(',\n')}\n}\n`.replace(UNSAFE, escapeUnit);
}
