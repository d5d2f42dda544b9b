// The presets in company, and `network` on the JVM. The simulated device runs the rest of `clicks`, `screens` and `network`.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { debianTest } from '../tools/back-ends.js';
import { compileJar } from '../tools/compile.js';
import { folderWith, unzip, zipFile } from '../tools/files.js';
import { execute } from '../tools/machine.js';
import { PRESET_NAMES } from '../tools/presets.js';
import { loadRules, methodhook, SAMPLE_APK } from '../tools/product.js';
import { mavenFolder, tool } from '../tools/setup.js';

test('all presets give rules that may share a class, in one config or in one for each', async () => {
  const cwd = folderWith();
  await methodhook(['init', SAMPLE_APK, ...PRESET_NAMES.flatMap((name) => ['--preset', name])], { cwd });
  const together = loadRules(join(cwd, 'hook.conf'));
  expect(together.warnings).toEqual([]);

  const some = ['clicks', 'screens', 'record', 'coverage'];
  for (const name of some)
    expect((await methodhook(['init', SAMPLE_APK, '--preset', name, '-o', `${name}.conf`], { cwd })).status).toBe(0);
  const apart = loadRules(some.map((name) => join(cwd, `${name}.conf`)));
  expect(apart.warnings).toEqual([]);
  expect(apart.rules.filter(({ name }) => ['frontActivities', 'fetchable'].includes(name))).toHaveLength(2);
});

debianTest('presets from two folders bring the class that they share once', async () => {
  const options = { cwd: folderWith(), env: { ANDROID_HOME: tool('android-sdk') } };
  const flags = [];
  for (const name of ['clicks', 'screens', 'lifecycle']) {
    await methodhook(['init', SAMPLE_APK, '--preset', name, '-o', `${name}/hook.conf`], options);
    flags.push('-c', `${name}/hook.conf`, '--hooks', `${name}/hooks`);
  }
  const run = await methodhook(['instrument', SAMPLE_APK, ...flags, '--strict', '-o', 'out.apk'], options);
  expect(run).toMatchObject({ status: 0, stderr: '' });
});

/** The server is on loopback. It redirects `/old`. */
const CLIENT = `import com.sun.net.httpserver.HttpServer; import java.net.*; import okhttp3.*;
  public class Main {
    public static void main(String[] args) throws Exception {
      HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
      server.createContext("/", exchange -> {
        exchange.getResponseHeaders().add("Location", "/new");
        exchange.sendResponseHeaders(exchange.getRequestURI().getPath().equals("/old") ? 302 : 201, -1);
        exchange.close();
      });
      server.start();
      OkHttpClient client = new OkHttpClient.Builder().proxy(java.net.Proxy.NO_PROXY).build();
      Request request = new Request.Builder().url("http://127.0.0.1:" + server.getAddress().getPort() + "/old?key=secret").build();
      System.out.println(client.newCall(request).execute().code());
      Call cancelled = client.newCall(request);
      cancelled.cancel();
      cancelled.enqueue(new Callback() {
        public void onResponse(Call call, Response response) { System.exit(1); }
        public void onFailure(Call call, java.io.IOException failure) { System.exit(0); }
      });
    }
  }`;

test.each(['okhttp:3.14.9', 'okhttp-jvm:5.5.1'])('network gives one line for a call of %s on the JVM', async (name) => {
  const folder = mavenFolder('okhttp', [`com.squareup.okhttp3:${name}`]);
  const jars = readdirSync(folder).map((file) => join(folder, file));
  const all = await Promise.all([...jars, await compileJar({ 'Main.java': CLIENT }, { classpath: jars })].map(unzip));
  const classes = Object.entries(Object.assign({}, ...all)).filter(([path]) => !path.startsWith('META-INF/'));
  const input = await zipFile('app.jar', Object.fromEntries(classes));
  const options = { cwd: folderWith(), env: { ANDROID_HOME: undefined } };
  await methodhook(['init', input, '--preset', 'network'], options);
  const flags = ['-c', 'hook.conf', '--hooks', 'hooks', '--strict', '-o', 'out.jar'];
  expect(await methodhook(['instrument', input, ...flags], options)).toMatchObject({ status: 0, stderr: '' });
  const run = await execute('java', ['-Xverify:all', '-cp', 'out.jar', 'Main'], { cwd: options.cwd });
  expect({ ...run, stderr: run.stderr.replace(/:\d+| \d+ ms/g, '') }).toMatchObject({
    status: 0,
    stdout: '201\n',
    stderr: 'GET http://127.0.0.1/old 201\nGET http://127.0.0.1/old java.io.IOException\n',
  });
});
