// The hook class that most tests use.
import { compileJar, dex, RUNTIME_JAR } from './compile.js';
import { once } from './files.js';

export const H = {
  'H.java': `public class H {
    public static void say(Object text) { System.out.println(text); }
    public static void say(int number) { System.out.println(number); }
    public static void say(long number) { System.out.println(number); }
    public static void begin(String runtimeClass, String owner, String method) { say("> " + owner + "." + method); }
    public static void end(String runtimeClass, String owner, String method) { say("< " + owner + "." + method); }
    public static void quiet(String runtimeClass, String owner, String method) {}
    public static void enter(Object self, Object[] args) {}
    public static void leave(Object self, Object[] args, Object result, Throwable thrown) {}
    public static long before(Object self, Object receiver, Object[] args) { return 7; }
    public static void after(long token, Object receiver, Object result, Throwable thrown) { if (token != 7) throw new Error(); }
    public static void show(Object[] args, Object result) { say(java.util.Arrays.toString(args) + " gave " + result); }
    public static Object around(methodhook.Call call) { return call.proceed(); }
  }`,
};

export const WITH_RUNTIME = { classpath: [RUNTIME_JAR] };
export const hooksJar = once(() => compileJar(H, WITH_RUNTIME));
export const hooksDex = once(async () => dex(await hooksJar(), { minApi: 14, ...WITH_RUNTIME }));
export const hooksFor = (backEnd) => (backEnd.isDex ? hooksDex() : hooksJar());

export const PAIR = 'begin = H.begin, end = H.end';
export const SHOW = 'end { hook = H.show, args = [args, result] }';
export const EVERYTHING = 'class = "*", methods = ["*", "<init>", "<clinit>"]';

/** One of each kind of action. All but `safe` leave a program's behaviour as it is. */
export const ACTIONS = {
  'begin and end': 'begin = H.quiet, end = H.quiet',
  values: 'begin { hook = H.enter, args = [this, args] }, end { hook = H.leave, args = [this, args, result, thrown] }',
  trace: 'type = trace',
  log: 'type = log',
  safe: 'type = safe',
  around: 'around = H.around',
};

export const everywhere = (kind, more = '') =>
  `rule { ${kind === 'around' ? 'class = "*", methods = "*"' : EVERYTHING}, ${ACTIONS[kind]}, ${more} }`;

const EVERY_SITE = 'calls = "*", reads = "*", writes = "*", creates = "**"';

/** For each action, the keys of a rule on all that it can take, with hooks that only pass on. */
export const PASSING_ON = {
  'begin and end': `class = "*", methods = [], type = default, ${ACTIONS.values}`,
  around: `class = "*", methods = "*", ${ACTIONS.around}`,
  'sites with begin and end': `${EVERY_SITE}, begin { hook = H.before, args = [this, receiver, args] }, end { hook = H.after, args = [token, receiver, result, thrown] }`,
  'sites with around': `${EVERY_SITE}, ${ACTIONS.around}`,
  trace: 'class = "*", methods = [], type = trace',
  record: 'class = "*", methods = [], type = record',
  cover: 'class = "*", methods = [], type = cover',
  hookable: 'class = "*", methods = "*", type = hookable',
  patchable: 'class = "*", type = patchable',
};
