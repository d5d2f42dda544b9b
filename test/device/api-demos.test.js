// ApiDemos shows the same screens plain and hooked, under each action and each preset, and the hooks fire.
import { describe, expect, test } from 'vitest';
import { deviceDescribe, expectPrinted, hookedTour, recordingOf, saw, say } from '../tools/device/tours.js';
import { runOnDevice } from '../tools/device.js';
import { once } from '../tools/files.js';
import { PRESET_NAMES, preset } from '../tools/presets.js';
import { namesOf } from '../tools/product.js';
import { tool } from '../tools/setup.js';

const APP = { apk: tool('apidemos.apk') };
const OWN = 'io.appium.android.apis';
const GET_DATA = `class = ${OWN}.ApiDemos, methods = getData`;
const CONFIRM = `class = ${OWN}.app.FragmentAlertDialog, methods = doPositiveClick`;
const CANCEL = `class = ${OWN}.app.FragmentAlertDialog, methods = doNegativeClick`;
const CONFIRMED = 'I/FragmentAlertDialog: Positive click!';

/** None of these screens uses the network. */
const TOUR = [
  ...['launch', 'texts', 'click Text', 'click LogTextBox', 'click add', 'texts'],
  ...['launch .app.FragmentAlertDialog', 'click show', 'texts', 'click OK', 'click show', 'click Cancel'],
  ...['launch .app.FragmentStack', 'click new_fragment', 'recreate', 'texts'],
  ...['launch .graphics.FingerPaint', 'click MyView'],
  ...['launch .view.WebView1', 'launch .accessibility.CustomViewAccessibilityActivity', 'texts'],
  ...['launch .app.FragmentRetainInstance', 'texts', 'back'],
];
const plain = once(() => runOnDevice(APP.apk, TOUR));

async function expectPlainScreens(tour) {
  const [hooked, { screens }] = [await tour(), await plain()];
  expect(hooked.screens.slice(0, screens.length)).toEqual(screens);
}

async function expectNoConfirmation(tour) {
  expect((await plain()).log).toContain(CONFIRMED);
  expect((await tour()).log).not.toContain(CONFIRMED);
}

const ACTION_RULES = `
  _own { priority = 0, class = "*", packageId = ${OWN} }
  every = \${_own} { methods = ["*", "<init>", "<clinit>"], begin ${say('begin')}, end ${say('end')} }
  log { type = log, packageId = ${OWN}, methods = [] }
  trace { type = trace, packageId = ${OWN}, methods = [] }
  values { priority = 0, ${GET_DATA}, begin ${saw('arg0')}, end ${saw('result')} }
  around = \${_own} { methods = "*", around { hook = hooks.Probe.around, args = [call, class, name] } }
  calls = \${_own} { calls = android.widget.TextView.append, end ${saw('arg0')} }
  reads = \${_own} { reads = "**.mStackLevel", end ${saw('result')} }
  writes = \${_own} { writes = "**.mStackLevel", begin ${saw('arg0')} }
  creates = \${_own} { creates = android.content.Intent, end ${saw('result')} }
  replaceWith = \${_own} { calls = "java.util.List.add(Object)", replaceWith = hooks.Probe.add }
  returns = \${_own} { calls = android.util.Log.i, returns = 0 }
  ${preset('coverage', OWN)}
  ${preset('patchable', OWN)}`;

const ACTIONS = {
  'begin and end': [/^D\/Probe: begin$/, /^D\/Probe: end$/, /values in getData: Text$/, /values in getData: \[\{/],
  around: [`around ${OWN}.ApiDemos.onListItemClick`],
  calls: ['calls in onClick: This is a test'],
  reads: ['reads in onSaveInstanceState: 2'],
  writes: ['writes in addFragmentToStack: 2'],
  creates: ['creates in getData: Intent { act=android.intent.action.MAIN }'],
  replaceWith: ['Probe: replaceWith'],
  log: [`--> ${OWN}.ApiDemos.getData("Text")`],
  trace: ['section ApiDemos.getData(String)'],
};

const annotated = (name) => `annotatedWith = "hooks.${name}"`;

/** For each preset, what has to change so that it selects something in ApiDemos, and what the run then prints. */
const PRESETS = {
  'after-call': [{ '"foo"': '"onCreate"', '"bar"': '"getData"' }, /^in onCreate.*getData\(String\)->List gave \[\{/],
  async: [{ [annotated('Async')]: CONFIRM }, 'Probe: doPositiveClick on background'],
  timing: [{ [annotated('Trace')]: GET_DATA }, `D/Timing: ${OWN}.ApiDemos.getData took`],
  cacheable: [
    {
      [annotated('Cacheable')]: `class = ${OWN}.ApiDemos, methods = browseIntent`,
      'annotation.key': '{ text = intent }',
    },
  ],
  'log-method': [
    { [annotated('LogMethod')]: `class = ${OWN}.ApiDemos, methods = browseIntent` },
    'browseIntent("App")',
  ],
  clicks: [
    {},
    `D/Clicks: "LogTextBox" on ${OWN}.ApiDemos`,
    `D/Clicks: "Cancel" on ${OWN}.view.DateWidgets1`,
    `D/Clicks: "Add" on ${OWN}.text.LogTextBox1`,
    `D/Clicks: "OK" on ${OWN}.app.FragmentAlertDialog > ${OWN}.app.FragmentAlertDialog$MyAlertDialogFragment`,
  ],
  screens: [{}, `D/Screens: ${OWN}.text.LogTextBox1`, `D/Screens: ${OWN}.app.FragmentStack$CountingFragment`],
  // It has no OkHttp.
  network: [{}],
  inspect: [{}, 'Probe: debuggable: true'],
  lifecycle: [{}, `Lifecycle: ${OWN}.ApiDemos onStop`, `Lifecycle: ${OWN}.app.FragmentStack$CountingFragment onResume`],
  live: [{ 'annotatedWith = "methodhook.live.Hooked"': GET_DATA }, 'Probe: live hook'],
  prefs: [{ [annotated('Prefs')]: GET_DATA, 'annotation.key': '{ text = stored }' }, /Probe: stored \[\{.*title=/],
  privacy: [{}, `--> ${OWN}.ApiDemos.getData calls android.content.pm.PackageManager.queryIntentActivities(`],
  record: [{}],
  safe: [{ [annotated('Safe')]: CANCEL }, 'doNegativeClick threw java.lang.IllegalStateException: on purpose'],
  // It changes the size of a view, and none of its texts.
  stacked: [
    { 'methods = ["add(int, int)"]': 'methods = onMeasure, calls = "java.lang.Math.max(int, int)"' },
    /^inner sees/,
    /^outer sees/,
  ],
  systrace: [{}, 'section app:ApiDemos.getData(String)'],
  threads: [{}, 'RetainedFragment.onCreate calls java.lang.Thread.start('],
  touch: [{}, `D/Touches: ${OWN}.graphics.FingerPaint$MyView.onTouchEvent(action 1) = true`],
  webview: [{}, 'Probe: loaded https://page.invalid/'],
  constant: [{ 'Please rate this app': 'Positive click!' }],
};

/** These rules give a preset something to do, or show that it did. */
const WITNESSES = `
  thread { priority = -1, ${CONFIRM}, begin { hook = hooks.Probe.sayThread, args = [name] } }
  throwing { priority = -1, ${CANCEL}, end { hook = hooks.Probe.fail, args = [] } }
  insecure { priority = 1, packageId = ${OWN}, calls = android.webkit.WebView.loadUrl, around = hooks.Probe.loadInsecurely }
  constant.optional = true
  emptied.priority = -2`;

deviceDescribe('ApiDemos', () => {
  test('shows a list, a dialog, and the fragment that it saved', async () => {
    expect((await plain()).screens.flat()).toEqual(
      expect.arrayContaining([
        'android.widget.TextView #text1: Views',
        'android.widget.Button #button1: OK',
        'android.widget.TextView #text: Fragment #2',
      ]),
    );
  });

  describe('under each action', () => {
    const tour = hookedTour(APP, {
      rules: ACTION_RULES,
      fix: `stuck { class = ${OWN}.app.FragmentStack, methods = addFragmentToStack, returns = null }`,
      steps: [
        ...[...TOUR, 'sections', 'call methodhook.HotFix.apply fix.hotfix'],
        ...['launch .app.FragmentStack', 'click new_fragment', 'texts'],
      ],
    });

    test('shows the plain screens', () => expectPlainScreens(tour));

    test.each(Object.keys(ACTIONS))('%s fires', async (action) => expectPrinted(await tour(), ...ACTIONS[action]));

    test('returns takes the place of a call', () => expectNoConfirmation(tour));

    test('the coverage preset tells what never ran', async () => {
      const neverRan = namesOf((await recordingOf(await tour())).neverRan);
      expect(neverRan).toContain(`${OWN}.view.RadioGroup1.onClick(View)->void`);
      expect(neverRan).not.toContain(`${OWN}.ApiDemos.getData(String)->List`);
    });

    test('the patchable preset takes a hot fix, after which a click adds no fragment', async () => {
      expect((await tour()).screens.at(-1)).toContain('android.widget.TextView #text: Fragment #1');
    });
  });

  describe('under each preset', () => {
    const presets = Object.entries(PRESETS).map(([name, [changes]]) => preset(name, OWN, changes));
    const tour = hookedTour(APP, {
      rules: [...presets, WITNESSES].join('\n'),
      liveMethod: `${OWN}.ApiDemos.getData`,
      steps: [
        'call hooks.Live.start',
        ...TOUR,
        ...['launch .view.DateWidgets1', 'click pickDate', 'click Cancel'],
        'launch',
        'sections',
        'call hooks.Probe.sayStored',
        'call hooks.Probe.sayIfDebuggable',
      ],
    });

    test('leaves out only those that run with the actions', () => {
      expect([...Object.keys(PRESETS), 'coverage', 'patchable'].sort()).toEqual(PRESET_NAMES.toSorted());
    });

    test('shows the plain screens', () => expectPlainScreens(tour));

    const printing = Object.keys(PRESETS).filter((name) => PRESETS[name].length > 1);
    test.each(printing)('%s fires', async (name) => expectPrinted(await tour(), ...PRESETS[name].slice(1)));

    test('cacheable makes the intent of a folder once, though the first list opens twice', async () => {
      expect((await tour()).log.filter((line) => line.endsWith('browseIntent("App")'))).toHaveLength(1);
    });

    test('constant empties a method', () => expectNoConfirmation(tour));

    test('record counts calls', async () => {
      const { methods } = await recordingOf(await tour());
      const getData = { class: `${OWN}.ApiDemos`, method: 'getData(String)->List', calls: 3 };
      expect(methods).toContainEqual(expect.objectContaining(getData));
    });
  });
});
