// Generates Java programs whose methods are full of branches, loops, locks and handlers.
import fc from 'fast-check';

const int = fc.oneof(
  fc.constantFrom(
    'a',
    'x',
    '(int) b',
    '(int) d',
    'String.valueOf(o).length()',
    'a / x',
    'tick()',
    'box.size',
    'box.size()',
    'count',
    'count()',
    'new Box(x).size()',
  ),
  fc.integer({ min: -3, max: 9 }).map((n) => `(${n})`),
);
const condition = fc
  .tuple(int, fc.constantFrom('<', '==', '!=', '>'), int)
  .map(([left, op, right]) => `maybe(${left} ${op} ${right})`);

const RESULTS = {
  void: () => '',
  int: (n) => n,
  long: (n) => `b + ${n}`,
  double: (n) => `d * ${n}`,
  Object: (n) => `maybe(${n} > 0) ? o : new int[0].length`,
  'int[]': (n) => `new int[] {${n}}`,
};

/** `RETURN(n)` stands for a return of the method's type. Each exit is behind a condition, so no code is unreachable. */
const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('statement'), { minLength: 1, maxLength: 3 }).map((statements) => `{ ${statements.join(' ')} }`),
  statement: fc.oneof(
    { maxDepth: 3, depthSize: 'large' },
    fc.oneof(
      int.map((n) => `note(${n});`),
      fc.tuple(fc.constantFrom('a =', 'x +=', 'b -=', 'd *=', 'o ='), int).map(([target, n]) => `${target} ${n};`),
      fc.tuple(condition, int).map(([test, n]) => `if (${test}) RETURN<${n}>;`),
      condition.map((test) => `if (${test}) throw new IllegalStateException();`),
      int.map((n) => `note(risky(${n}));`),
      fc
        .tuple(fc.constantFrom('box.size = N', 'box.size(N)', 'count = N', 'count(N)', 'box = new Box(N)'), int)
        .map(([form, n]) => `${form.replace('N', n)};`),
    ),
    fc.tuple(condition, tie('block'), tie('block')).map(([test, yes, no]) => `if (${test}) ${yes} else ${no}`),
    tie('block').map((body) => `do ${body} while (tick() % 3 != 0 && fuel-- > 0);`),
    fc.tuple(fc.constantFrom('LOCK', '"other"'), tie('block')).map(([lock, body]) => `synchronized (${lock}) ${body}`),
    fc
      .tuple(tie('block'), fc.constantFrom('IllegalStateException', 'Throwable'), tie('block'))
      .map(([body, type, handler]) => `try ${body} catch (${type} CAUGHT) ${handler}`),
    fc.tuple(tie('block'), tie('block')).map(([body, last]) => `try ${body} finally ${last}`),
    fc
      .tuple(int, fc.constantFrom(2, 500), tie('block'), tie('block'))
      .map(([n, far, one, other]) => `switch (${n}) { case 0: case 1: ${one} break; case ${far}: ${other} }`),
  ),
}));

const method = fc.record({
  // Each finally is compiled several times, so a long body could pass the JVM's limit.
  body: block.filter((text) => text.length < 1500),
  kind: fc.constantFrom('static', '', 'synchronized', 'constructor'),
  returns: fc.constantFrom(...Object.keys(RESULTS)),
  padding: fc.constantFrom(0, 0, 7, 118),
});

function declare({ body, kind, returns: declared, padding }, index) {
  const returns = kind === 'constructor' ? 'void' : declared;
  const head = kind === 'constructor' ? `M${index}` : `${kind} ${returns} f`;
  // Locals that live through the body push its frame past v15, or so near v255 that weaving passes it.
  const locals = Array.from({ length: padding }, (_, n) => `p${n}`);
  let handlers = 0;
  // R8 leaves no trace of a method that it can compute, so each starts with a note.
  const text =
    `${locals.map((name) => `long ${name} = tick();`).join(' ')} note(a); int x = a & 3; ${body} note(0 ${locals.map((name) => `+ ${name}`).join('')}); RETURN<x>;`
      .replace(/RETURN<(.*?)>;/g, (_, n) => `return ${RESULTS[returns](n)};`)
      .replaceAll('CAUGHT', () => `e${handlers++}`);
  const call = kind === 'constructor' ? `new M${index}(a, 5L, 1.5, "o")` : `new M${index}().f(a, 5L, 1.5, "o")`;
  return {
    source: `class M${index} extends Base { ${head}(int a, long b, double d, Object o) { ${text} } }`,
    call: `try { ${returns === 'void' ? call : `note(${call})`}; } catch (RuntimeException e) { note(e.getClass().getName()); } flush();`,
  };
}

/** Its main prints one line for each call: all that happened in it. */
export const programs = fc.array(method, { minLength: 30, maxLength: 30 }).map((methods) => {
  const declared = methods.map(declare);
  return `public class Main extends Base { public static void main(String[] args) { box = new Box(count = 0); for (int a = -1; a < 4; a++) { ${declared.map(({ call }) => call).join('\n')} } } }
    ${declared.map(({ source }) => source).join('\n')}
    // Each field has methods of its name, which do something else.
    class Box {
      int size;
      Box(int first) { if (first == 7) throw new IllegalArgumentException(); size = first; }
      int size() { return size * 2 + 1; }
      void size(int more) { size += more; }
    }
    class Base {
      static Box box;
      static int count;
      static int count() { return count - 3; }
      static void count(int less) { count -= less; }
      static final Object LOCK = new Object();
      static StringBuilder log = new StringBuilder();
      static int ticks, fuel = 20;
      static int tick() { return ticks++; }
      static boolean maybe(boolean value) { return value; }
      static int risky(int n) { if (n % 3 == 0) throw new IllegalArgumentException(); return n; }
      static void note(Object value) { log.append(value instanceof int[] ? ((int[]) value)[0] : value).append(' '); }
      static void flush() { System.out.println("= " + log); log = new StringBuilder(); fuel = 20; }
    }`;
});
