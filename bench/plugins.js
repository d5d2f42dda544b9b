// What checking a plugin costs, beside hooking all of its host.
import { dex, KOTLIN } from '../test/tools/compile.js';
import { scratch } from '../test/tools/files.js';
import { tool } from '../test/tools/setup.js';
import { EVERY_METHOD } from './fixtures.js';
import { compare, cost, printTable } from './measure.js';

/** OkHttp and Okio, which link against the Kotlin library in the host. */
export async function plugins({ cli, methodhook }) {
  const host = tool('uiautomator2.apk');
  const plugin = await dex([tool('okhttp.jar'), tool('okio.jar')], {
    version: 9,
    minApi: 26,
    classpath: [KOTLIN[2.4]('kotlin-stdlib.jar')],
  });
  const costs = await compare(
    [[cli, 'plugin', 'check', plugin, '--host', host], methodhook(host, scratch('hooked'), EVERY_METHOD)],
    3,
  );
  printTable('Against uiautomator2.apk', ['Checking OkHttp as a plugin', 'Hooking every method'], [costs.map(cost)]);
}
