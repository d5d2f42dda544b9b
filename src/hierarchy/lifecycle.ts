// The framework methods that createIfMissing can override without android.jar. All are concrete and none is final.

const BUNDLE = 'Landroid/os/Bundle;';
const CONTEXT = 'Landroid/content/Context;';
const INTENT = 'Landroid/content/Intent;';
const VIEW = 'Landroid/view/View;';

const STARTS_AND_STOPS = [`onCreate(${BUNDLE})V`, 'onStart()V', 'onStop()V'];
const SCREEN = [
  'onResume()V',
  'onPause()V',
  'onDestroy()V',
  `onSaveInstanceState(${BUNDLE})V`,
  `onActivityResult(II${INTENT})V`,
];
const COMPONENT = [
  'onConfigurationChanged(Landroid/content/res/Configuration;)V',
  'onLowMemory()V',
  'onTrimMemory(I)V',
];
const WINDOW = [
  'dispatchTouchEvent(Landroid/view/MotionEvent;)Z',
  'onTouchEvent(Landroid/view/MotionEvent;)Z',
  'dispatchKeyEvent(Landroid/view/KeyEvent;)Z',
  'onKeyDown(ILandroid/view/KeyEvent;)Z',
  'onKeyUp(ILandroid/view/KeyEvent;)Z',
  'onAttachedToWindow()V',
  'onDetachedFromWindow()V',
  'onWindowFocusChanged(Z)V',
];

const METHODS = new Map<string, readonly string[]>(
  Object.entries({
    'android/app/Activity': [
      ...STARTS_AND_STOPS,
      ...SCREEN,
      ...COMPONENT,
      ...WINDOW,
      'onRestart()V',
      'onPostResume()V',
      'onBackPressed()V',
      'onUserInteraction()V',
      'onUserLeaveHint()V',
      `onPostCreate(${BUNDLE})V`,
      `onRestoreInstanceState(${BUNDLE})V`,
      `onNewIntent(${INTENT})V`,
    ],
    'android/app/Fragment': [
      ...STARTS_AND_STOPS,
      ...SCREEN,
      ...COMPONENT,
      `onAttach(${CONTEXT})V`,
      `onCreateView(Landroid/view/LayoutInflater;Landroid/view/ViewGroup;${BUNDLE})${VIEW}`,
      `onViewCreated(${VIEW}${BUNDLE})V`,
      `onActivityCreated(${BUNDLE})V`,
      'onHiddenChanged(Z)V',
      'onDestroyView()V',
      'onDetach()V',
    ],
    'android/app/Application': [...COMPONENT, 'onCreate()V', 'onTerminate()V'],
    'android/app/Service': [
      ...COMPONENT,
      'onCreate()V',
      'onDestroy()V',
      `onStartCommand(${INTENT}II)I`,
      `onUnbind(${INTENT})Z`,
    ],
    'android/app/Dialog': [...STARTS_AND_STOPS, ...WINDOW, 'onBackPressed()V', 'show()V', 'dismiss()V'],
    'android/content/ContextWrapper': [`attachBaseContext(${CONTEXT})V`],
    'android/view/View': [...WINDOW, 'performClick()Z', 'onMeasure(II)V', 'onDraw(Landroid/graphics/Canvas;)V'],
    'android/view/ViewGroup': ['onInterceptTouchEvent(Landroid/view/MotionEvent;)Z'],
    'java/lang/Object': ['toString()Ljava/lang/String;', 'hashCode()I', 'equals(Ljava/lang/Object;)Z'],
  }),
);

export function overridableMethods(frameworkClass: string): { name: string; descriptor: string }[] {
  return (METHODS.get(frameworkClass) ?? []).map((method) => {
    const open = method.indexOf('(');
    return { name: method.slice(0, open), descriptor: method.slice(open) };
  });
}
