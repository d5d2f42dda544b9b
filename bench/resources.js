// Renaming an app and making it debuggable, beside apktool's round trip.
import { folderWith, scratch } from '../test/tools/files.js';
import { fromMaven } from '../test/tools/maven.js';
import { tool } from '../test/tools/setup.js';
import { PASSWORD } from './fixtures.js';
import { compare, cost, printTable } from './measure.js';

const APKTOOL = 'org.apktool:apktool-cli:3.0.3';
const RULES = `name { type = resource, resource = "string/activity_sample_code", value = Staging }
  inspect { type = manifest, debuggable = true }`;

export async function resources({ cli, keystore }, rounds) {
  const [input, work] = [tool('apidemos.apk'), folderWith()];
  const key = ['--ks', keystore, '--ks-pass', `pass:${PASSWORD}`];
  const apktool = 'java -jar "$1"';
  const roundTrip = (flag) => [
    'sh',
    '-c',
    `${apktool} d -q -f ${flag} -p "$3/frames" -o "$3/app" "$2" && ${apktool} b -q --debuggable -p "$3/frames" -o "$3/out.apk" "$3/app"`,
    'sh',
    fromMaven(APKTOOL, folderWith()),
    input,
    work,
  ];
  const [ours, ...peers] = await compare(
    [
      [cli, 'instrument', input, '-c', scratch('hook.conf', RULES), '-o', scratch('ours'), ...key],
      roundTrip(''),
      roundTrip('--no-src'),
    ],
    Math.min(rounds, 3),
  );
  printTable(
    'Renaming apidemos.apk and making it debuggable',
    ['Peer', 'methodhook', 'The peer', 'Times faster'],
    ['apktool', 'apktool --no-src'].map((name, index) => [
      name,
      cost(ours),
      cost(peers[index]),
      (peers[index].seconds / ours.seconds).toFixed(1),
    ]),
  );
}
