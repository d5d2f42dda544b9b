// The judge has to be able to fail, and to run what the tests ask of it as a JVM would.
import { expect } from 'vitest';
import { artObjections } from '../tools/art.js';
import { ART, debianTest, JVM } from '../tools/back-ends.js';
import { compileJar, dex, smali } from '../tools/compile.js';

debianTest('with the framework, ART rejects a View where an Activity is due', async () => {
  const code = await smali(`.class public LA;\n.super Ljava/lang/Object;
    .method static f(Landroid/view/View;)Landroid/app/Activity;\n.registers 1\nreturn-object p0\n.end method`);
  expect(await artObjections(code)).toEqual([]);
  expect((await artObjections(code, { withFramework: true })).join()).toContain('android.app.Activity');
});

debianTest('threads, reflection and stack traces work as on a JVM', async () => {
  const jar = await compileJar({
    'Main.java': `public class Main {
      private static String where(int times) { return new Throwable().getStackTrace()[0] + " " + times; }
      public static void main(String[] args) throws Exception {
        Thread other = new Thread(() -> System.out.println(Thread.currentThread().getName()), "other");
        other.start();
        other.join();
        System.out.println(Main.class.getDeclaredMethod("where", int.class).invoke(null, 3));
      }
    }`,
  });
  for (const backEnd of [JVM, ART])
    expect(await backEnd.run(await backEnd.build(jar), 'Main')).toEqual(['other', 'Main.where(Main.java:2) 3']);
});

debianTest('a class loader loads a second DEX, which sees the first', async () => {
  const main = await compileJar({
    'dalvik/system/PathClassLoader.java':
      'package dalvik.system; public class PathClassLoader extends ClassLoader { public PathClassLoader(String path, ClassLoader parent) {} }',
    'Main.java': `public class Main {
      public static String name() { return "main"; }
      public static void main(String[] args) throws Exception {
        ClassLoader loader = new dalvik.system.PathClassLoader(args[0], Main.class.getClassLoader());
        System.out.println(loader.loadClass("Late").newInstance());
      }
    }`,
  });
  const late = await compileJar(
    { 'Late.java': 'public class Late { public String toString() { return "after " + Main.name(); } }' },
    { classpath: [main] },
  );
  expect(await ART.run(await dex(main), 'Main', await dex(late))).toEqual(['after main']);
});
