// createIfMissing and around leave dispatch and reflection as they were.
import { expect, test } from 'vitest';
import { ART, JVM, onBackEnds, program } from '../tools/back-ends.js';
import { H, WITH_RUNTIME } from '../tools/common-hooks.js';
import { compileJar, dex } from '../tools/compile.js';
import { faultOf, hook, namesOf } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const app = program(
  {
    ...H,
    'Main.java': `import java.lang.annotation.*;
      @Retention(RetentionPolicy.RUNTIME) @interface Route { String value(); }
      @Retention(RetentionPolicy.RUNTIME) @Repeatable(Roles.class) @interface Role { String value(); }
      @Retention(RetentionPolicy.RUNTIME) @interface Roles { Role[] value(); }
      class Page { @Route("/home") public void open(@Route("id") String id) {} @Role("a") @Role("b") void close() {} }
      class Home extends Page {}
      interface Wide { default String who() { return "wide"; } }
      interface Narrow extends Wide { default String who() { return "narrow"; } }
      class Base implements Wide {}
      class Both extends Base implements Narrow {}
      class Hidden { public void show() {} }
      class Worker extends Thread {}
      class Sheep implements Cloneable { Object copy() throws Exception { new int[1].clone(); return clone(); } }
      public class Main {
        public static class Shown extends Hidden {}
        public static void main(String[] args) throws Exception {
          java.lang.reflect.Method open = Home.class.getMethod("open", String.class);
          switch (args[0]) {
            case "annotations": H.say(open.getAnnotation(Route.class).value() + " " + ((Route) open.getParameterAnnotations()[0][0]).value()); break;
            case "names": H.say(open.getParameters()[0].getName()); break;
            case "default": H.say(new Both().who()); break;
            case "bridge": new Shown().show(); break;
            case "repeated": new Page().close(); break;
            case "clone": H.say(new Sheep().copy().getClass().getName());
          }
        }
      }`,
  },
  { ...WITH_RUNTIME, flags: ['-g', '-parameters'] },
);

const SAY = 'begin { hook = H.say, args = [name] }';
const create = (owner, method) => `r { exactClass = "${owner}", methods = ${method}, createIfMissing = true, ${SAY} }`;
const at = (minApi) => ({
  ...ART,
  name: `ART, minSdk ${minApi}`,
  build: (jar) => dex(jar, { minApi, version: 9, ...WITH_RUNTIME }),
});

onBackEnds(
  'added and moved methods',
  (backEnd) => {
    test.each([create('Home', 'open'), 'r { exactClass = Page, methods = open, around = H.around }'])(
      '%s keeps annotations and parameter names',
      async (rules) => {
        expect(await app.run(backEnd, rules, 'annotations')).toEqual(['/home id']);
        expect(await app.run(backEnd, rules, 'names')).toEqual(['id']);
      },
    );

    test('an override calls the most specific default method', async () => {
      expect(await app.run(backEnd, create('Both', 'who'), 'default')).toEqual(['who', 'narrow']);
    });

    test("a class that has only a compiler's bridge is hooked once", async () => {
      expect(await app.run(backEnd, create('Main$Shown', 'show'), 'bridge')).toEqual(['show']);
    });

    test('a final method of the platform is not overridden', async () => {
      expect((await faultOf(app.hook(backEnd, create('Worker', 'getName')))).message).toMatch(/final/);
    });

    test('calls gives one hook for one call of a default method', async () => {
      expect(await app.run(backEnd, `r { calls = Wide.who, ${SAY} }`, 'default')).toEqual(['main', 'narrow']);
    });

    test("calls covers the protected clone, and an array's", async () => {
      const rules = `r { exactClass = Sheep, calls = clone, ${SAY}, around = H.around }`;
      expect(await app.run(backEnd, rules, 'clone')).toEqual(['copy', 'copy', 'Sheep']);
    });

    test('a repeated annotation selects its method once', async () => {
      expect(await app.run(backEnd, `r { annotatedWith = Role, ${SAY} }`, 'repeated')).toEqual(['close']);
    });

    test('a superclass has to be seen, and then the override calls it', async () => {
      const library = await compileJar({
        'Library.java': 'public class Library { public String toString() { return "library"; } }',
      });
      const main =
        'public class Main extends Library { public static void main(String[] args) { H.say(new Main()); } }';
      const jar = await compileJar({ ...H, 'Main.java': main }, { classpath: [library, ...WITH_RUNTIME.classpath] });
      const run = async (options) => hook(await backEnd.build(jar), create('Main', 'toString'), options);
      expect((await faultOf(run())).message).toContain('Library is unknown');
      const { output } = await run({ classpath: [library] });
      expect(await backEnd.run([output, await backEnd.build(library)], 'Main')).toEqual(['toString', 'library']);
    });

    test("the framework's generic classes have their interfaces", async () => {
      const source =
        'class Rows extends android.widget.ArrayAdapter<String> { Rows() { super(null, 0); } void f() {} }';
      const jar = await compileJar({ 'Rows.java': source }, { classpath: [tool('android-11.jar')] });
      const { hooked } = await hook(
        await backEnd.build(jar),
        'r { interfaces = android.widget.Filterable, methods = f, type = log }',
      );
      expect(namesOf(hooked)).toEqual(['Rows.f()->void']);
    });
  },
  [JVM, at(21), at(26)],
);
