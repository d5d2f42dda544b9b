// Runs the simulated device by hand: node test/tools/device/run.js app.apk launch texts
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { startOnDevice } from '../device.js';
import { STEPS } from '../setup.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { data: { type: 'string' }, 'keep-going': { type: 'boolean' } },
});
const [apk, ...steps] = positionals;
if (!apk) {
  console.error('usage: node test/tools/device/run.js [--data FOLDER] [--keep-going] APP.apk [STEP...]');
  process.exit(2);
}
if (!existsSync(apk)) {
  console.error(`${apk}: no such file`);
  process.exit(2);
}
await STEPS.device();
const { status, output } = await startOnDevice(apk, steps, { data: values.data, keepGoing: values['keep-going'] });
process.stdout.write(output);
process.exitCode = Number.isInteger(status) ? status : 2;
